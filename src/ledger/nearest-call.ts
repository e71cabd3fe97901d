import { mostAlike } from '../arguments/difference'
import { lines } from '../report/text'
import { argumentLikeness, nearMiss, type NearMiss, type Pattern } from '../arguments/pattern'
import { argsOf, type CallRecord } from './record'

interface CallMiss extends NearMiss {
  readonly record: CallRecord
}

/** How a call differs from the pattern. It says so if an argument has changed since, which is the usual surprise. */
export function missOf(record: CallRecord, pattern: Pattern): CallMiss {
  const args = argsOf(record)
  const miss = nearMiss(args, pattern)
  const changed = args.findIndex((arg, i) => !Object.is(arg, record.rawArgs[i]))
  const note =
    changed >= 0 && `Argument ${changed + 1} was changed after the call; it is compared as it was then.`
  return { ...miss, record, sentence: lines(miss.sentence, note) }
}

export function nearestCall(records: readonly CallRecord[], pattern: Pattern): CallMiss | undefined {
  const record = mostAlike(records, (candidate) => argumentLikeness(argsOf(candidate), pattern))
  return record && missOf(record, pattern)
}

import { inside } from '../src/activity'
import { equals } from '../src/equality'
import { copyData } from '../src/ledger/snapshot'
import { describeDifference } from '../src/report/difference'
import { misuse, type Report } from '../src/report/errors'
import { ANYTHING, checkOptions, checkValue, FUNCTION } from '../src/report/options'
import { print } from '../src/report/print'
import { lines, paragraphs } from '../src/report/text'
import { isObject, isThenable, tagOf } from '../src/values'
import { diffInMessage, judge, type MatcherResult } from './matcher'
import type { Change } from './types'

const WHERE = 'toChangeValue()'

export function toChangeValue(
  this: unknown,
  action: unknown,
  read: () => unknown,
  change: Change = {},
): MatcherResult | Promise<MatcherResult> {
  inside(toChangeValue, () => {
    checkValue(WHERE, 'the subject', action, [
      'a function that does the action, as in expect(() => save(user))',
      FUNCTION[1],
    ])
    checkValue(WHERE, 'the first argument', read, [
      'a function that reads the value, such as () => users.length',
      FUNCTION[1],
    ])
    const isAmount = (by: unknown): boolean => typeof by === 'bigint' || Number.isFinite(by)
    checkOptions(WHERE, change, { by: ['a number', isAmount], from: ANYTHING, to: ANYTHING })
    if (Number(change.by) === 0)
      throw misuse(`${WHERE}: { by: 0 } is no change. Use .not.toChangeValue(read).`)
  })
  const hint = {
    name: 'toChangeValue',
    subject: 'action',
    args: Object.keys(change).length > 0 ? `read, ${print(change)}` : 'read',
  }
  return whenReady(read(), (first) => {
    // Instances are copied too: `read` often gives the very object that the action changes.
    const before = inside(toChangeValue, () => copyData(first, [Object]))
    return whenReady((action as () => unknown)(), () =>
      whenReady(read(), (after) =>
        judge(this, toChangeValue, hint, () => {
          const fault = faultIn(before, after, change)
          return { pass: !fault, explain: () => fault ?? unwantedChange(before, after) }
        }),
      ),
    )
  })
}

function whenReady<T>(value: unknown, next: (value: unknown) => T | Promise<T>): T | Promise<T> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value)
}

function faultIn(before: unknown, after: unknown, change: Change): Report | undefined {
  const went = `It went from ${print(before)} to ${print(after)}.`
  const mismatch = (what: string, actual: unknown, expected: unknown): Report => ({
    message: paragraphs(
      lines(`The value ${what} the action differs${describeDifference(actual, expected)}.`, went),
      isObject(actual) && diffInMessage({ actual, expected }),
    ),
    actual,
    expected,
  })
  const amount = change.by === undefined ? undefined : amountOf(before, after)
  if ('from' in change && !equals(before, change.from)) return mismatch('before', before, change.from)
  if (equals(after, before)) return { message: `The value did not change. It is still ${print(after)}.` }
  if ('to' in change && !equals(after, change.to)) return mismatch('after', after, change.to)
  if (amount === undefined || isCloseTo(amount, change.by!, [before, after])) return undefined
  return {
    message: lines(`The value changed by ${amount}, not by ${change.by}.`, went),
    actual: amount,
    expected: change.by,
  }
}

function unwantedChange(before: unknown, after: unknown): Report {
  const where = isObject(after) && `It differs${describeDifference(after, before)}.`
  return {
    message: lines(`The value changed from ${print(before)} to ${print(after)}.`, where),
    actual: after,
    expected: before,
  }
}

function amountOf(before: unknown, after: unknown): number | bigint {
  if (typeof before === 'bigint' && typeof after === 'bigint') return after - before
  if ([before, after].every((value) => typeof value === 'number' || tagOf(value) === 'Date'))
    return Number(after) - Number(before)
  throw misuse(
    `${WHERE}: { by } needs numbers or dates, but the value went from ${print(before)} to ${print(after)}. Use { from, to }.`,
  )
}

/** Allows for the rounding of numbers this big, but never for a visible part of the change itself. */
function isCloseTo(amount: number | bigint, by: number | bigint, ends: unknown[]): boolean {
  const numbers = [...ends, by].map(Number)
  if (typeof amount === 'bigint' || numbers.every(Number.isInteger)) return amount == by
  const rounding = 1024 * Number.EPSILON * Math.max(...numbers.map(Math.abs))
  return Math.abs(amount - Number(by)) <= Math.min(rounding, Math.abs(Number(by)) / 1000)
}

import { checkPattern, matchesArguments, type Pattern } from '../src/arguments/pattern'
import { describeCall } from '../src/ledger/events'
import { recordsOf } from '../src/ledger/gate'
import { listCalls } from '../src/ledger/history'
import { missOf } from '../src/ledger/nearest-call'
import { argsOf, type CallRecord } from '../src/ledger/record'
import { checkRecorded, nameOf } from '../src/ledger/steps'
import { misuse, type Report } from '../src/report/errors'
import { listing } from '../src/report/listing'
import { print, printCall } from '../src/report/print'
import { locate } from '../src/report/site'
import { at, count, lines, paragraphs, timesText } from '../src/report/text'
import { diffInMessage, judge, type MatcherResult } from './verdicts/judge'

const WHERE = 'toHaveBeenCalledWithSequence()'
const MAX_COMPARED = 20

export function toHaveBeenCalledWithSequence(
  this: unknown,
  subject: unknown,
  sequence: unknown,
  ...rest: unknown[]
): MatcherResult {
  return judge(
    this,
    toHaveBeenCalledWithSequence,
    { name: 'toHaveBeenCalledWithSequence', subject: 'fn', args: 'calls' },
    () => {
      const fn = checkRecorded(WHERE, 'the subject', subject)
      if (!Array.isArray(sequence) || !Array.from(sequence).every(Array.isArray) || rest.length > 0) {
        throw misuse(
          `${WHERE} needs one list that holds each call's arguments, such as [[1, 'a'], [2, 'b']], but got ${print(sequence)}.`,
        )
      }
      const patterns = sequence.map((pattern: Pattern) => checkPattern(WHERE, pattern))
      const records = recordsOf(WHERE, [fn])
      let agreed = 0
      while (
        agreed < Math.min(records.length, patterns.length) &&
        matchesArguments(argsOf(records[agreed]!), patterns[agreed]!)
      )
        agreed++
      const pass = agreed === records.length && agreed === patterns.length
      return { pass, explain: () => explain(nameOf(fn), patterns, records, agreed) }
    },
  )
}

function explain(
  name: string,
  patterns: readonly Pattern[],
  records: readonly CallRecord[],
  agreed: number,
): Report {
  const [record, pattern] = [records[agreed], patterns[agreed]]
  const lists = paragraphs(
    listing(
      'Expected',
      patterns,
      (item, i) => ({
        text: printCall(name, item),
        mark: i < agreed ? 'good' : i === agreed ? 'bad' : undefined,
      }),
      [agreed],
    ),
    listCalls('What happened', records, record ? [record] : []),
  )
  if (!record && !pattern) return { message: paragraphs(`These are exactly the calls to ${name}.`, lists) }

  const made = records.length === 0 ? 'was never called' : `was called ${timesText(records.length)}`
  const totals =
    records.length !== patterns.length && `Expected ${count(patterns.length, 'call')}, but ${name} ${made}.`
  if (record && pattern) {
    const miss = missOf(record, pattern)
    const heading = lines(
      `Call ${agreed + 1} to ${name}${at(locate(record.site))} has other arguments.`,
      miss.sentence,
      totals,
    )
    return {
      message: paragraphs(heading, diffInMessage(miss), lists),
      actual: miss.actual,
      expected: miss.expected,
    }
  }
  const first = record
    ? `The first extra one is ${describeCall(record)}${at(locate(record.site))}.`
    : `The first missing one is ${printCall(name, pattern!)}.`
  const actual = records.slice(agreed, agreed + MAX_COMPARED).map(argsOf)
  return {
    message: paragraphs(lines(totals, first), lists),
    actual,
    expected: patterns.slice(agreed, agreed + MAX_COMPARED),
  }
}

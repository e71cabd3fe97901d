import { host } from '../host/host'
import { isObject, type Fields } from '../host/values'
import { describeCall } from '../ledger/events'
import type { CallRecord } from '../ledger/record'
import { failure, messageOf, type Report } from '../report/errors'
import { runnerDiff } from '../report/runner-diff'
import { stackLines, type Site } from '../report/site'
import { clip, indent, paragraphs } from '../report/text'
import { comesFromFault, type Fault, type Run } from './run'

// What the reports of everyFault and everyOrder have in common.

const CALL_WIDTH = 60
const MAX_NAMES = 4

export const nameOf = (record: CallRecord): string => record.label.name()
export const brief = (record: CallRecord): string => clip(describeCall(record), CALL_WIDTH)

export function names(records: readonly CallRecord[]): string {
  const all = [...new Set(records.map(nameOf))]
  return [...all.slice(0, MAX_NAMES), ...(all.length > MAX_NAMES ? ['…'] : [])].join(', ')
}

export const NO_HANDLER = 'A promise was rejected with no handler. Is an await or a catch missing?'

export const BE_REPEATABLE =
  'Make all state inside the scenario (a cache, a counter, the subject itself),\nstub what is random, and freeze the clock.'

/** Which of the run's calls to its double this is, from 1. */
export function callNumber({ calls }: Run, record: CallRecord): number {
  return calls.filter(({ callee }) => callee === record.callee).indexOf(record) + 1
}

/** Such as `api.load("a") (call 2) rejects`. Without `withArguments`, only the name. */
export function describeFault(
  run: Run,
  { record, rejects, losesReply }: Fault,
  withArguments = true,
): string {
  const number = callNumber(run, record)
  const fate = losesReply ? 'loses its reply' : rejects ? 'rejects' : 'throws'
  return `${withArguments ? brief(record) : nameOf(record)}${number > 1 ? ` (call ${number})` : ''} ${fate}`
}

/** Jest keeps what a matcher compared in `matcherResult`. */
function comparedIn(error: unknown): Pick<Report, 'actual' | 'expected'> {
  const fields = Object(error) as Fields
  const { actual, expected } = isObject(fields.matcherResult) ? fields.matcherResult : fields
  return { actual, expected }
}

/** What the run failed with. */
export function explain(run: Run, error: unknown): string {
  const { name, showDiff } = Object(error) as Fields
  const { actual, expected } = comparedIn(error)
  const isPlainName = typeof name !== 'string' || /^(|Assertion|Callbook|JestAssertion)Error$/.test(name)
  // Vitest leaves the diff to its reporter, which would put it below all the rest.
  const diff = host.runner?.printsDiffs && showDiff === true && runnerDiff(actual, expected)
  const { caughtFrom, isDropped } = run.failed ?? {}
  const escaped = !isDropped && comesFromFault(run, error)
  return paragraphs(
    caughtFrom && `An assertion failed in the answer to ${brief(caughtFrom)}, and its error was caught.`,
    isDropped && NO_HANDLER,
    `It failed with\n${indent(paragraphs(`${isPlainName ? '' : `${name}: `}${messageOf(error)}`, diff), 4)}`,
    escaped &&
      'The fault came out of the scenario, so the checks after it did not run. If the\n' +
        'code may pass it on, catch it there: await act().catch(() => {}).',
  )
}

/** The report of a run that failed with `error`. It has that error's stack, so that the runner shows the line that failed. */
export function failureFrom(error: unknown, message: string, site: Site): Error {
  const origin = Object(error) as Site
  return failure({ message, ...comparedIn(error) }, stackLines(origin).length > 0 ? origin : site)
}

import { inside } from '../../src/host/activity'
import { host, type MatcherContext } from '../../src/host/host'
import type { AnyFunction } from '../../src/host/values'
import { whileNotingReads } from '../../src/ledger/gate'
import type { Report } from '../../src/report/errors'
import { portable } from '../../src/report/portable'
import { runnerDiff } from '../../src/report/runner-diff'
import { paint, paragraphs } from '../../src/report/text'

export interface MatcherResult {
  pass: boolean
  message(): string
  actual?: unknown
  expected?: unknown
}

/** What a matcher found. The text is worked out only if the assertion fails. */
export interface Verdict {
  readonly pass: boolean
  explain(): Report
}

/** How the assertion is shown at the top of its message: `expect(subject).name(args)`. */
interface Hint {
  readonly name: string
  readonly subject: string
  readonly args?: string
}

/** Runs part of a matcher with the equality, diff and colours of the `expect` that called it. */
export function withContext<T>(context: unknown, entry: AnyFunction, body: () => T): T {
  const outer = host.runningMatcher
  host.runningMatcher = context as MatcherContext
  try {
    return inside(entry, body)
  } finally {
    host.runningMatcher = outer
  }
}

/** The result in the form that `expect.extend` wants. `entry` is the matcher, where error stacks are cut. */
export function judge(
  context: unknown,
  entry: AnyFunction,
  hint: Hint,
  decide: () => Verdict,
): MatcherResult {
  return withContext(context, entry, () => {
    const { isNot = false, promise } = context as MatcherContext
    const [{ pass, explain }, outerCallsNote] = whileNotingReads(decide)
    if (pass !== isNot) return { pass, message: () => '' }
    const { message, actual, expected } = explain()
    const chain = [promise, isNot && 'not', hint.name].filter(Boolean).join('.')
    const heading = `${paint.dim('expect(')}${paint.bad(hint.subject)}${paint.dim(').')}${chain}${paint.dim('(')}${paint.good(hint.args ?? '')}${paint.dim(')')}`
    const text = paragraphs(heading, message, !pass && outerCallsNote())
    return { pass, message: () => text, actual: portable(actual), expected: portable(expected) }
  })
}

/** The runner's diff, unless its reporter will print one from `actual` and `expected` anyway. */
export function diffInMessage({ actual, expected }: Pick<Report, 'actual' | 'expected'>): string | undefined {
  return host.runner?.printsDiffs ? undefined : runnerDiff(actual, expected)
}

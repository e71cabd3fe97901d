import { inside } from '../host/activity'
import { isObject } from '../host/values'
import { combine, failure, messageOf, warn, type Report } from '../report/errors'
import { here, locate, type Site } from '../report/site'
import { paragraphs } from '../report/text'
import { currentScope, declaringScope } from './current'
import { chainOf, type Check, type Scope } from './scope'
import { ScopeKey } from './scope-key'

// Code that catches and retries can make the same mistake without end.
const MAX_REMEMBERED = 100

/** Remembers the error, so that it fails the scope even if the code under test catches it. The caller throws it. */
export function violation(scope: Scope, report: Report): Error {
  const error = failure(report)
  if (!scope.closed && scope.violations.length < MAX_REMEMBERED) scope.violations.push(error)
  return error
}

export function addCheck(scope: Scope, check: Check): void {
  scope.checks.push(check)
}

/** Work that must be over when its scope ends. */
export interface Work {
  /** What to say if it is not. */
  unfinished(): Report
  readonly site: Site
  /** It is a likely cause of a timeout, so a test that has already failed is told too. */
  readonly evenIfFailed?: boolean
}

/**
 * Fails the scope if the work is still running at its end, since a later failure would go unseen. Call the result when
 * the work is over.
 */
export function mustFinish(scope: Scope, { unfinished, site, evenIfFailed }: Work): () => void {
  let running = true
  addCheck(scope, {
    atEndOnly: true,
    evenIfFailed,
    problem: () => (running ? failure(unfinished(), site) : undefined),
  })
  return () => void (running = false)
}

/** Fails the current scope if it ends before the async assertion has settled. */
export function mustBeAwaited<T>(what: string, assertion: Promise<T>): Promise<T> {
  const scope = currentScope()
  const message = `${what} was still waiting when its scope ended. Is an await missing?`
  // The runner's frames lie between a matcher and the user's line.
  const finish = scope && mustFinish(scope, { unfinished: () => ({ message }), site: here(8) })
  // Once the scope has ended, it has been blamed for this. A late rejection would be blamed on the next test.
  return assertion.finally(() => (scope?.closed ? new Promise(() => {}) : finish?.()))
}

/** Takes the violations that are not among the errors the user sees anyway. */
export function takeSwallowed(scope: Scope, errors: readonly unknown[]): Error[] {
  // Compared as text, since Vitest keeps only a copy of an error, and code often wraps one in its own.
  const seen = errors.map(messageOf)
  const causes = errors.flatMap((error) => messagesOf(error))
  const swallowed: Error[] = []
  for (const error of scope.violations.splice(0)) {
    if (seen.some((message) => message.includes(error.message))) continue
    seen.push(error.message)
    const { actual, expected } = error as Report
    const fate = causes.includes(error.message)
      ? "is the cause of the test's own error"
      : 'caught by the code under test'
    const message = paragraphs(error.message, `This error was thrown at the call, and ${fate}.`)
    swallowed.push(failure({ message, actual, expected }, error))
  }
  return swallowed
}

/** Wording a problem runs the user's matchers. If one throws, the scope must still end. */
function problemOf(check: Check): Error | undefined {
  try {
    return check.problem()
  } catch (error) {
    return error as Error
  }
}

/** The messages of an error and of its causes. */
function messagesOf(error: unknown, depth = 0): string[] {
  const cause = isObject(error) && depth < 5 ? error.cause : undefined
  return [messageOf(error), ...(cause === undefined ? [] : messagesOf(cause, depth + 1))]
}

/** Runs the chosen checks. Those that fail are forgotten, unless they persist. */
export function takeFailedChecks(scope: Scope, chosen: (check: Check) => boolean): Error[] {
  const problems: Error[] = []
  scope.checks = scope.checks.filter((check) => {
    if (!chosen(check)) return true
    const problem = problemOf(check)
    if (problem) problems.push(problem)
    if (check.persists) check.wasThrown = problem !== undefined
    return !problem || check.persists
  })
  return problems
}

const LAST_THROWN = new ScopeKey<{ violation?: Error; place?: string }>('verified-violation', () => ({}))

/**
 * `verify()` throws each violation only once. A poll such as `waitFor(() => verify())` would catch it, try again and
 * pass, so a second call from the same line gets a warning.
 */
function warnIfPolledAway(scope: Scope, next: Error | undefined): void {
  const last = LAST_THROWN.own(scope)
  if (!next && !last.violation) return
  const place = locate(here())
  if (last.violation && last.place === place) {
    warn(
      paragraphs(
        'verify() is being polled, and an earlier round threw this violation, which will not fail the test now:',
        last.violation.message,
        'Wait with waitForCall() instead, and leave the verifying to the end of the test.',
      ),
    )
  }
  Object.assign(last, { violation: next, place })
}

/**
 * Throws what would fail the test if it ended now: unmet expectations, and violations that the code caught.
 * It throws a violation once, and an unmet expectation each time, so it can be polled. Every scope does this
 * by itself at its end, for what has not been thrown yet.
 *
 * @example
 * gateway.authorize.expects(100)
 * await placeOrder()
 * verify() // authorised already, before shipping starts
 */
export function verify(): void {
  inside(verify, () => {
    const scope = declaringScope('verify()')
    const links = chainOf(scope).filter(({ run }) => run === scope.run)
    warnIfPolledAway(scope, links.flatMap(({ violations }) => violations)[0])
    const problems = links
      .reverse()
      .flatMap((link) => [...takeSwallowed(link, []), ...takeFailedChecks(link, (check) => !check.atEndOnly)])
    if (problems.length > 0) throw combine(problems)
  })
}

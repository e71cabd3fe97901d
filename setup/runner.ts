import type { MatcherContext, Runner, Tester } from '../src/host/host'
import { combine } from '../src/report/errors'
import { closeScope, type Outcome } from '../src/scope/lifecycle'
import type { Scope } from '../src/scope/scope'

// What the Jest and Vitest adapters have in common.

export interface Expect {
  extend(matchers: object): void
  addEqualityTesters(testers: Tester[]): void
}

/** The part of a runner that depends on how much of its private state we found. */
export type Abilities = Pick<Runner, 'inDescribeBody' | 'inUnscopedTest'>

/** What is lost when an adapter has only the runner's public hooks. */
export const PLAIN_HOOKS =
  'there are no describe scopes (what beforeAll declares lasts to the end of the file), and concurrent tests are refused doubles'

const PROBE = '__callbookContext'

/** Adds our matchers, and gives the runner's equality and printing for use outside a matcher. */
export function extendExpect(
  expect: Expect,
  matchers: object,
): Pick<Runner, 'matcherContext' | 'addEqualityTester'> {
  let context: MatcherContext | undefined
  function probe(this: MatcherContext): object {
    const { equals, customTesters, utils } = this
    context = { equals, customTesters, utils }
    return { pass: true, message: () => '' }
  }
  expect.extend({ ...matchers, [PROBE]: probe })
  // The asymmetric form does not count towards `expect.assertions`.
  const asymmetric = expect as unknown as Record<string, () => { asymmetricMatch(value: unknown): boolean }>
  return {
    matcherContext() {
      if (!context) asymmetric[PROBE]!().asymmetricMatch(undefined)
      return context
    },
    addEqualityTester: (tester) => expect.addEqualityTesters([tester]),
  }
}

export function throwAll(problems: Error[]): void {
  if (problems.length > 0) throw combine(problems)
}

/** Ends a scope from a hook: throws what it found, and gives a promise only if it has to wait. */
export function endScope(scope: Scope | undefined, outcome?: Outcome): void | Promise<void> {
  const problems = scope ? closeScope(scope, outcome) : []
  return Array.isArray(problems) ? throwAll(problems) : problems.then(throwAll)
}

/** Gives each test its number among those with the same titles. Call it in the order of declaration. */
export function occurrenceCounter(): (titles: readonly string[]) => number {
  const counts = new Map<string, number>()
  return (titles) => {
    const key = JSON.stringify(titles)
    const earlier = counts.get(key) ?? 0
    counts.set(key, earlier + 1)
    return earlier
  }
}

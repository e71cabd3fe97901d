import { fakeMatchers } from './fake-matchers'
import { toChangeValue } from './to-change-value'
import { toHaveBeenCalledInOrder } from './to-have-been-called-in-order'
import { toHaveBeenCalledWithSequence } from './to-have-been-called-with-sequence'
import type { MatcherResult } from './matcher'
import type { CallbookMatchers } from './types'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `expect.extend` asks for functions that take anything
type RawMatcher = (subject: any, ...args: any[]) => MatcherResult | Promise<MatcherResult>

/**
 * The matchers, for the standalone `expect` package. Under Jest and Vitest, `callbook/setup` adds them.
 *
 * @example
 * expect.extend(matchers)
 */
export const matchers: Record<keyof CallbookMatchers, RawMatcher> = {
  toHaveBeenCalledInOrder,
  toHaveBeenCalledWithSequence,
  toChangeValue,
  ...fakeMatchers,
}

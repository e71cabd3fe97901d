import { toChangeValue } from './to-change-value'
import { toHaveBeenCalledInOrder } from './to-have-been-called-in-order'
import { toHaveBeenCalledWithSequence } from './to-have-been-called-with-sequence'
import { toHaveCommitted } from './to-have-committed'
import { toHaveEnqueued } from './to-have-enqueued'
import { toHavePerformed } from './to-have-performed'
import { toHavePublished } from './to-have-published'
import { toHaveRolledBack } from './to-have-rolled-back'
import type { CallbookMatchers } from './types'
import type { MatcherResult } from './verdicts/judge'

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
  toHaveCommitted,
  toHaveRolledBack,
  toHavePublished,
  toHaveEnqueued,
  toHavePerformed,
}

import type { Matcher } from '../src/ledger/argument-types'
import type { Step } from '../src/ledger/steps'
import { toHaveCommitted } from './to-have-committed'
import { toHaveEnqueued } from './to-have-enqueued'
import { toHavePerformed } from './to-have-performed'
import { toHavePublished } from './to-have-published'
import { toHaveRolledBack } from './to-have-rolled-back'

/** The matchers that read transactions, events and jobs. */
export interface FakeMatchers<R> {
  /**
   * The steps are among the calls that lasted, in this order. With none: an outermost transaction committed.
   *
   * @example
   * expect(db).toHaveCommitted([call(db.debit, 'a', 500), db.credit])
   */
  toHaveCommitted(steps?: readonly Step[]): R
  /**
   * An outermost transaction rolled back.
   *
   * @example
   * expect(db).toHaveRolledBack()
   */
  toHaveRolledBack(): R
  /**
   * The bus or spied emitter sent an event of this type, whose payload has at least these fields.
   *
   * @example
   * expect(bus).toHavePublished('order.placed', { id: 'o_1' })
   */
  toHavePublished(type: PropertyKey | Matcher, partialPayload?: unknown): R
  /**
   * Such a job was added, whatever became of it.
   *
   * @example
   * expect(jobs).toHaveEnqueued('welcome', { to: 'kim@example.com' })
   */
  toHaveEnqueued(name?: string | Matcher, partialData?: unknown): R
  /**
   * Such a job ran to its end.
   *
   * @example
   * expect(jobs).toHavePerformed('welcome')
   */
  toHavePerformed(name?: string | Matcher, partialData?: unknown): R
}

export const fakeMatchers = {
  toHaveCommitted,
  toHaveRolledBack,
  toHavePublished,
  toHaveEnqueued,
  toHavePerformed,
}

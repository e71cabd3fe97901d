import type { Matcher } from '../src/arguments/types'
import type { Step } from '../src/ledger/steps'

export interface Change {
  /** The difference between two numbers, or two dates in milliseconds. */
  by?: number | bigint
  from?: unknown
  to?: unknown
}

export interface CallbookMatchers<R = void> {
  /**
   * Each step matches an event of its own, later than the step before. With `exact`, the steps also account
   * for every call to the doubles they name.
   *
   * @example
   * expect([resolved(Payments.capture), call(Email.send, order.email)]).toHaveBeenCalledInOrder()
   */
  toHaveBeenCalledInOrder(options?: { exact?: boolean }): R
  /**
   * These are all of its calls, in this order. `[]` means never called.
   *
   * @example
   * expect(log).toHaveBeenCalledWithSequence([['opened'], ['closed', 0]])
   */
  toHaveBeenCalledWithSequence(calls: readonly (readonly unknown[])[]): R
  /**
   * Running the action changes what `read` gives. Await it if either is async.
   *
   * @example
   * await expect(() => signUp(kim)).toChangeValue(() => users.count(), { by: 1 })
   */
  toChangeValue(read: () => PromiseLike<unknown>, change?: Change): Promise<void>
  toChangeValue(read: () => unknown, change?: Change): R | Promise<void>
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

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- these merge into the runners' own declarations */
declare global {
  namespace jest {
    interface Matchers<R> extends CallbookMatchers<R> {}
  }
  namespace Chai {
    interface Assertion extends CallbookMatchers {}
  }
}

declare module 'expect' {
  interface Matchers<R> extends CallbookMatchers<R> {}
}

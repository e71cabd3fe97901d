import { answerTimers } from '../doubles/answers/delay'
import { misuse } from '../report/errors'
import { locate } from '../report/site'
import { unsharedScope } from '../scope/current'
import { chainOf, type Scope } from '../scope/scope'
import { state } from './held-clock'
import { runnerTimers } from './lifetime'
import { timerOrigins } from './timers'

export interface Timer {
  /** When it fires next, in epoch milliseconds. */
  readonly due: number
  /** Such as `src/poller.ts:18`. It is not known for a timer that was set before the clock took over. */
  readonly location: string | undefined
}

/** Concurrent tests share one clock, but what one of them has set is no other test's business. */
function isAnotherTests(owner: Scope | undefined, reader: Scope | undefined): boolean {
  return Boolean(owner?.concurrent) && !chainOf(reader).includes(owner!) && !chainOf(owner).includes(reader!)
}

/** What `clock.pending` gives. Real timers cannot be listed, and an empty list would pass for "nothing is running". */
export function pendingTimers(): Timer[] {
  const where = 'clock.pending'
  const fake = runnerTimers(where).current()
  const reader = unsharedScope(where)?.run
  const areFake = state.control?.mode.timers || (fake?.fakes('setTimeout') && fake.fakes('setInterval'))
  if (!fake || !areFake) {
    const wayOut = state.control
      ? 'Only the date is faked: call clock.freeze() without { timers: false }'
      : 'Call clock.freeze() first'
    throw misuse(`${where} cannot see real timers. ${wayOut}, before the code under test sets its timers.`)
  }
  return fake
    .pending()
    .filter(
      ({ callback, fire }) =>
        !answerTimers.has(callback) && !isAnotherTests(timerOrigins.get(fire)?.owner, reader),
    )
    .map(({ due, fire }) => ({ due, location: locate(timerOrigins.get(fire)?.site) }))
}

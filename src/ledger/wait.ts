import { inside } from '../host/activity'
import { realTimers } from '../host/real-timers'
import { failure, misuse } from '../report/errors'
import { checkOptions, MILLISECONDS, wholeNumber } from '../report/options'
import { runnerDiff } from '../report/runner-diff'
import { here, type Site } from '../report/site'
import { paragraphs, timesText } from '../report/text'
import { declaringScope } from '../scope/current'
import { mustBeAwaited } from '../scope/problems'
import { onEnd } from '../scope/scope'
import { viewOf, type Call, type CallOf } from './calls'
import { checkSettles, recordsOf, whileNotingReads } from './gate'
import { listCalls } from './history'
import { ledgerOf } from './ledger'
import { nearestCall } from './nearest-call'
import { isForeignMock, type CallRecord } from './record'
import { mayBeLazy } from './settling'
import { atomsOf, concerns, describeAtom, hasReached, type Atom, type Step } from './steps'

export interface WaitOptions {
  /** Wait for this many matching calls, and give the last of them. Default: 1. */
  times?: number
  /** Milliseconds of real time, whatever the clock does. Default: 1000. */
  timeout?: number
}

// The runner's own mocks do not announce their calls, so those are polled.
const POLL_INTERVAL = 5
const LONGEST_TIMER = 2 ** 31 - 1

/**
 * Gives the matching call, whether it has been made already or is still to come.
 *
 * @example
 * const { args } = await waitForCall(call(mailer.send, 'kim@example.com', anyArgs))
 */
export function waitForCall<S extends Step>(step: S, options?: WaitOptions): Promise<CallOf<S>>
export function waitForCall(step: Step, options?: WaitOptions): Promise<Call> {
  return inside(waitForCall, () => {
    checkOptions('waitForCall()', options, { times: wholeNumber(1), timeout: MILLISECONDS })
    const [atom, ...others] = atomsOf('waitForCall()', 'the step', step)
    if (others.length > 0)
      throw misuse('waitForCall() gives one call. For several, use Promise.all over a wait for each.')
    const waiting = wait(atom!, options?.times ?? 1, options?.timeout ?? 1000, here())
    return mustBeAwaited(`waitForCall(${describeAtom(atom!)})`, waiting)
  })
}

function wait(atom: Atom, times: number, timeout: number, site: Site): Promise<Call> {
  const scope = declaringScope('waitForCall()')
  const { listeners } = ledgerOf(scope)
  const records = (): CallRecord[] => recordsOf('waitForCall()', [atom.fn])
  const matched = new Set<CallRecord>()
  const timers: { deadline?: ReturnType<typeof setTimeout>; poll?: ReturnType<typeof setTimeout> } = {}
  let waiting = true

  return new Promise((resolve, reject) => {
    const stop = (): void => {
      waiting = false
      listeners.delete(consider)
      Object.values(timers).forEach((timer) => realTimers.clearTimeout(timer))
    }
    // What a matcher throws belongs to the test that waits, not to the code that made the call.
    const guarded = (body: () => void): void =>
      inside(guarded, () => {
        try {
          if (waiting) body()
        } catch (error) {
          stop()
          reject(error)
        }
      })
    const consider = (record: CallRecord): void =>
      guarded(() => {
        if (!hasReached(atom, record) || !concerns(atom, record) || matched.add(record).size < times) return
        stop()
        resolve(viewOf(record))
      })
    const lookBack = (isLastTime = false): void =>
      guarded(() => {
        matched.clear()
        const past = records()
        if (atom.moment !== 'called') past.sort((a, b) => (a.settledOrder ?? 0) - (b.settledOrder ?? 0))
        past.forEach(consider)
        // The code may yet await a thenable, and once a call has given a promise, a later one may settle.
        const mayYetSettle = past.some(({ promise, value }) => promise ?? mayBeLazy(value))
        if (waiting && (isLastTime || !mayYetSettle)) checkSettles(atom, past)
      })
    const poll = (): void => {
      lookBack()
      if (waiting && isForeignMock(atom.fn)) timers.poll = realTimers.setTimeout(poll, POLL_INTERVAL)
    }
    const giveUp = (): void => {
      lookBack(true)
      guarded(() => {
        throw timedOut(atom, whileNotingReads(records), `${timeout} ms`, matched.size, times, site)
      })
    }

    listeners.add(consider)
    timers.deadline = realTimers.setTimeout(giveUp, Math.min(timeout, LONGEST_TIMER))
    poll()
    onEnd(scope, stop)
  })
}

function timedOut(
  atom: Atom,
  [records, outerCallsNote]: [CallRecord[], () => string | undefined],
  after: string,
  found: number,
  times: number,
  site: Site,
): Error {
  const progress =
    found > 0 ? `It happened ${timesText(found)}, not ${timesText(times)}.` : 'It never happened.'
  const miss =
    found === 0 && !records.some((record) => concerns(atom, record))
      ? nearestCall(records, atom.pattern)
      : undefined
  const message = paragraphs(
    `waitForCall() gave up on ${describeAtom(atom)} after ${after}. ${progress}`,
    miss?.sentence,
    miss && runnerDiff(miss.actual, miss.expected),
    records.length > 0 && listCalls('What happened', records, miss ? [miss.record] : []),
    outerCallsNote(),
  )
  return failure({ message, actual: miss?.actual, expected: miss?.expected }, site)
}

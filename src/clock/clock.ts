import { entryMethods, inside } from '../host/activity'
import { misuse } from '../report/errors'
import { BOOLEAN, checkOptions, checkValue, ANYTHING } from '../report/options'
import { here } from '../report/site'
import { exclusiveScope } from '../scope/current'
import { isPlainObject, isThenable } from '../host/values'
import { advance, runUntilSettled, type Drive } from './drive'
import { parseDuration, type Duration } from './duration'
import { parseInstant, type Instant } from './instant'
import { restoreClock, runnerTimers, takeClock } from './lifetime'
import { state } from './held-clock'
import { pendingTimers, type Timer } from './pending'

interface FreezeOptions {
  /** `false` stops only `Date`, and leaves timers real. Default: `true`. */
  timers?: boolean
}

interface Clock {
  /**
   * Stops `Date`, `performance.now` and timers until the scope ends, at the given time or else the present.
   *
   * @example
   * clock.freeze('2025-01-31T09:00Z')
   */
  freeze(at?: Instant, options?: FreezeOptions): void
  freeze(options: FreezeOptions): void
  /**
   * Moves on, running timers and promises in order.
   *
   * @example
   * await clock.advance('14m 59s')
   */
  advance(duration: Duration): Promise<void>
  /**
   * Advances as far as the promise needs, and gives its outcome. After `timeout` of real time (default: 2 seconds),
   * it says what is still pending.
   *
   * @example
   * const user = await clock.runUntilSettled(fetchWithRetries('/users/1'))
   */
  runUntilSettled<T>(promise: PromiseLike<T>, options?: { timeout?: Duration }): Promise<T>
  /**
   * Jumps to a time, past or future, without firing timers. A clock that is not frozen flows on from there.
   *
   * @example
   * clock.travelTo('2026-01-01')
   */
  travelTo(at: Instant): void
  /**
   * Lets time flow `factor` times as fast as real time.
   *
   * @example
   * clock.scale(60) // a minute each second
   */
  scale(factor: number): void
  /**
   * Puts back the timers that the clock found, real or fake, as the end of the scope does.
   *
   * @example
   * clock.restore()
   * await server.close()
   */
  restore(): void
  /**
   * The code's timers that have not fired, soonest first. It throws if timers are real, since those cannot be listed.
   *
   * @example
   * poller.stop()
   * expect(clock.pending).toEqual([])
   */
  readonly pending: readonly Timer[]
}

const DEFAULT_TIMEOUT = 2000

function startDrive(where: string): Drive {
  const scope = exclusiveScope(where)
  if (!runnerTimers(where).current()) {
    throw misuse(
      `${where} cannot move real time. Call clock.freeze() first, before the code under test sets its timers.`,
    )
  }
  return { where, scope, control: state.control ?? takeClock(where, scope, (mode) => mode!), site: here() }
}

/**
 * Controls time through the runner's own fake timers. What a scope does to it ends with that scope.
 *
 * @example
 * clock.freeze('2025-01-31T09:00Z')
 * const session = logIn('kim')
 * await clock.advance('15m')
 * expect(session.isValid()).toBe(false)
 */
export const clock = entryMethods({
  freeze(first?: unknown, second?: FreezeOptions): void {
    const where = 'clock.freeze()'
    const hasOnlyOptions = isPlainObject(first) && second === undefined
    const [at, options] = hasOnlyOptions ? [undefined, first as FreezeOptions] : [first, second]
    checkOptions(where, options, { timers: BOOLEAN })
    const time = at === undefined ? Date.now() : parseInstant(where, at)
    const mode = { timers: options?.timers ?? true, rate: 0 }
    takeClock(where, exclusiveScope(where), () => mode).fake.setDate(time)
  },

  advance(duration: Duration): Promise<void> {
    const where = 'clock.advance()'
    const milliseconds = parseDuration(where, duration)
    return advance(startDrive(where), milliseconds)
  },

  runUntilSettled<T>(promise: PromiseLike<T>, options?: { timeout?: Duration }): Promise<T> {
    const where = 'clock.runUntilSettled()'
    checkValue(where, 'the first argument', promise, ['a promise, such as load() gives', isThenable])
    checkOptions(where, options, { timeout: ANYTHING })
    const timeout = parseDuration(where, options?.timeout ?? DEFAULT_TIMEOUT)
    return runUntilSettled(startDrive(where), promise, timeout)
  },

  travelTo(at: Instant): void {
    const where = 'clock.travelTo()'
    const time = parseInstant(where, at)
    takeClock(where, exclusiveScope(where), (mode) => mode ?? { timers: true, rate: 1 }).fake.setDate(time)
  },

  scale(factor: number): void {
    const where = 'clock.scale()'
    checkValue(where, 'the factor', factor, [
      'a number above 0 (to stop time, use clock.freeze())',
      () => Number.isFinite(factor) && factor > 0,
    ])
    const timers = state.control?.mode.timers ?? true
    takeClock(where, exclusiveScope(where), () => ({ timers, rate: factor }))
  },

  restore(): void {
    restoreClock(exclusiveScope('clock.restore()'))
  },
}) as Clock

// Not enumerable, so that printing or copying `clock` does not throw while timers are real.
Object.defineProperty(clock, 'pending', {
  get: function pending(): Timer[] {
    return inside(pending, pendingTimers)
  },
})

import { shared } from './shared'
import type { AnyFunction } from './values'

// What a runner adapter tells us of its fake timers.

/** The code's own callback, for each function that we have given to a fake clock in its place. */
export const wrappedCallbacks = shared('wrapped-callbacks', () => new WeakMap<object, AnyFunction>())

/** A timer that is waiting on a fake clock. */
export interface PendingTimer {
  /** The function that the code gave. */
  readonly callback: AnyFunction
  /** The function that the fake clock will call. If we set the timer, no other timer has the same. */
  readonly fire: AnyFunction
  /** In epoch milliseconds. */
  readonly due: number
  /** Milliseconds from now. */
  readonly dueIn: number
  readonly interval: number | undefined
}

/** A fake clock's time and timers at one moment. */
export interface SavedTime {
  /**
   * Gives `clock` that time, plus `passed` milliseconds, and no timer that was set since. With `rearm`, those
   * that have fired or been cleared since come back too.
   */
  loadInto(clock: FakeClock, passed: number, rearm: boolean): void
}

/** One installation of the runner's fake timers. */
export interface FakeClock {
  /** We installed it, not the user. */
  readonly isOurs: boolean
  isInstalled(): boolean
  uninstall(): void
  /** Called in place of uninstalling, whoever asks for that. It must call `uninstall`. */
  aroundUninstall?: (uninstall: () => void) => void

  /** Whether the runner has itself replaced this global, such as `setTimeout` or `performance`. */
  fakes(name: string): boolean
  /** The runner's own object. It has a fake of each global, in use or not, and libraries look for it at `setTimeout.clock`. */
  readonly native: Readonly<Record<string, unknown>>
  /** Whether the handle is that of a fake timer. */
  owns(handle: unknown): boolean
  isPending(handle: unknown): boolean

  now(): number
  /** As `performance.now`: setting the date does not move it. */
  elapsed(): number
  /** How far `elapsed` was behind the real `performance.now` when we found the clock. The user's own starts at 0. */
  readonly lag: number
  /** As `performance.timeOrigin`: the date at which `elapsed` was 0. */
  origin(): number
  /** Each pending timer stays as far away as it was. */
  setDate(time: number): void
  /** Fake milliseconds for each real one. With `undefined`, it moves as the user's own config says. */
  setRate(rate: number | undefined): void
  save(): SavedTime

  /** Soonest first. */
  pending(): PendingTimer[]
  /** Milliseconds until the next timer, or `Infinity`. */
  nextDue(): number
  /** Moves on to the next timer, and runs it. */
  fireNext(): void
  /** Moves on by a time in which no timer is due. */
  skip(milliseconds: number): void
  /** While set, a new timer with no delay takes a millisecond, so that a polling loop lets time pass. */
  setTicking(ticking: boolean): void
}

/** The runner's own fake timers, which `clock` drives. */
export interface RunnerTimers {
  /** The fake clock that is on, whoever turned it on. */
  current(): FakeClock | undefined
  /** Turns on a clock that stands at the present. Of the globals, it replaces only `Temporal`, if there is one. */
  install(): FakeClock
  /** Globals through which libraries move fake timers, and which this runner lacks. */
  readonly missingGlobals?: Readonly<Record<string, object>>
}

import type { AnyFunction } from './values'

// What a runner adapter tells us of its fake timers.

/** A timer that is waiting on a fake clock. */
export interface PendingTimer {
  readonly callback: AnyFunction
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
  /** What to do before and after anybody uninstalls it. */
  aroundUninstall?: (uninstall: () => void) => void

  /** Whether the runner has itself replaced this global, such as `setTimeout` or `performance`. */
  fakes(name: string): boolean
  /** The runner's own object. It has a fake of each global, in use or not, and libraries look for it at `setTimeout.clock`. */
  readonly native: Readonly<Record<string, unknown>>
  /** Whether the handle is that of a fake timer. */
  owns(handle: unknown): boolean

  now(): number
  /** As `performance.now`: setting the date does not move it. */
  elapsed(): number
  /** Pending timers keep their distance. */
  setDate(time: number): void
  /** Fake milliseconds for each real one. With `undefined`, it moves as the user's own config says. */
  setRate(rate: number | undefined): void
  save(): SavedTime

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
  /** Turns on a clock that stands at the present and fakes only the date. */
  install(): FakeClock
  /** Globals through which libraries move fake timers, and which this runner lacks. */
  readonly missingGlobals?: Readonly<Record<string, object>>
}

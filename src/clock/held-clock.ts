import type { FakeClock } from '../host/fake-timers'
import { shared } from '../host/shared'

/** How the clock is set. */
export interface Mode {
  /** Timers and `performance.now` follow it, not only the date. */
  readonly timers: boolean
  /** 0 is frozen. `undefined` leaves the pace to the user's own fake timers. */
  readonly rate: number | undefined
}

/** A fake clock that `clock` is in charge of, and how it has set it. */
export interface Control {
  readonly fake: FakeClock
  mode: Mode
  /** How many `advance` and `runUntilSettled` calls are under way. Time does not flow by itself meanwhile. */
  drivers: number
  /** The part of a millisecond that `advance` has been given, and carries over to its next call. */
  fraction: number
  /** Takes our patches off the globals, when run from last to first. */
  readonly undo: (() => void)[]
  stopFlow(): void
}

/** A realm has one set of timers, so it has one clock. */
export const state = shared<{ control?: Control }>('clock', () => ({}))

import type { FakeClock } from '../host/fake-timers'
import { shared } from '../host/shared'
import type { Patch } from '../patch/patch'

/** How the clock is set. */
export interface Mode {
  /** Timers and `performance.now` follow it, not only the date. */
  readonly timers: boolean
  /** 0 is frozen. `undefined` leaves the pace to the user's own fake timers. */
  readonly rate: number | undefined
}

/** Our hold on a fake clock. */
export interface Control {
  readonly fake: FakeClock
  mode: Mode
  /** How many `advance` and `runUntilSettled` calls are under way. Time does not flow by itself meanwhile. */
  drivers: number
  /** What `advance` has been given beyond whole milliseconds. */
  fraction: number
  readonly patches: Patch[]
  stopFlow(): void
}

/** A realm has one set of timers, so it has one clock. */
export const state = shared<{ control?: Control }>('clock', () => ({}))

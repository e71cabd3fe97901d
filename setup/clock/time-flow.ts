import { realTimers } from '../../src/host/real-timers'
import type { NativeClock } from './native-clock'

interface TimeFlow {
  setRate(rate: number): void
  /** Time stands still while `read` runs, so that two readings agree. */
  inOneInstant<T>(read: () => T): T
  /** The fake clock sets itself to a timer's time before running it. For a late timer, that would be a step back. */
  refuseNextStepBack(): void
}

/** Makes the clock's `now` a live value, so that a flowing clock moves during synchronous code too. */
export function makeTimeFlow(native: NativeClock): TimeFlow {
  const { floor } = Math
  // The clock read `base` at the real time `since`, and has run at `rate` from there.
  let base = native.now
  let since = 0
  let rate = 0
  let forwardOnly = false
  let held: number | undefined
  const get = (): number => held ?? (rate === 0 ? base : base + floor((realTimers.now() - since) * rate))
  const set = (time: number): void => {
    const isRefused = forwardOnly && time <= get()
    forwardOnly = false
    if (isRefused) return
    base = time
    since = realTimers.now()
  }
  Object.defineProperty(native, 'now', { get, set, enumerable: true, configurable: true })
  return {
    setRate(newRate) {
      set(get())
      rate = newRate
    },
    inOneInstant(read) {
      held = get()
      try {
        return read()
      } finally {
        held = undefined
      }
    },
    refuseNextStepBack: () => void (forwardOnly = true),
  }
}

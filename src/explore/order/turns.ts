import { nextTurn, realTimers } from '../../host/real-timers'
import { unwatched } from './real-work'

// The ways in which the driver of a run waits. None of them counts as work that the run started.

/** Lets the event loop go round once. */
export const turn = (): Promise<void> => unwatched(nextTurn)

export const pause = (): Promise<void> =>
  new Promise((resolve) => unwatched(() => realTimers.setTimeout(resolve, 1)))

const BATCH = 12

/**
 * Gives a function that waits until promise callbacks have run and unhandled rejections have been reported. Node does
 * both between any two immediates, so these are set several at a time, which saves a turn of the event loop for each.
 */
export function drainer(): () => Promise<void> {
  let spare = 0
  let wake: (() => void) | undefined
  const tick = (): void => {
    spare--
    wake?.()
  }
  const refill = (): void => {
    for (; spare < BATCH; spare++) realTimers.defer(tick)
  }
  return () => {
    if (spare === 0) unwatched(refill)
    return new Promise((resolve) => (wake = resolve))
  }
}

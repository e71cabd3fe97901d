import { shared } from '../../host/shared'
import type { Ledger } from '../../ledger/ledger'
import { onEnd } from '../../scope/scope'
import type { Invocation } from '../behaviour'

/** The callbacks of the timers behind `{ delay }` answers, which are the test's timers and not the code's. */
export const answerTimers = shared('answer-timers', () => new WeakSet<object>())

/** Notes that an answer is being held back on purpose. Call the result when it no longer is. */
export function holdBack(ledger: Ledger): () => void {
  let isHeld = true
  ledger.heldBack++
  return () => {
    if (isHeld) ledger.heldBack--
    isHeld = false
  }
}

/** Runs `action` after `delay`, on the fake clock if there is one, unless the test has ended or the caller has given up. */
export function after(
  { scope, double, record, ledger }: Invocation,
  delay: number,
  action: () => void,
  onAbort?: (reason: unknown) => void,
): void {
  // Taken together, since the timers may have been swapped by the time we cancel.
  const { setTimeout, clearTimeout } = globalThis
  const signal = double.signalOf?.(record.rawArgs)
  const letGo = holdBack(ledger)
  const cancel = (): void => {
    letGo()
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
  }
  const abort = (): void => {
    cancel()
    onAbort?.(signal!.reason)
  }
  const fire = (): void => {
    letGo()
    signal?.removeEventListener('abort', abort)
    action()
  }
  answerTimers.add(fire)
  const timer = setTimeout(fire, delay)
  signal?.addEventListener('abort', abort)
  if (!scope.closed) onEnd(scope.run, cancel)
}

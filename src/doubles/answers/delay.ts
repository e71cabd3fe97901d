import { shared } from '../../host/shared'
import { onEnd } from '../../scope/scope'
import type { Invocation } from '../behaviour'

/** The callbacks of the timers behind `{ delay }` answers, which are the test's timers and not the code's. */
export const answerTimers = shared('answer-timers', () => new WeakSet<object>())

/** Runs `action` after `delay`, on the fake clock if there is one, unless the test has ended or the caller has given up. */
export function after(
  { scope, double, record }: Invocation,
  delay: number,
  action: () => void,
  onAbort?: (reason: unknown) => void,
): void {
  // Taken together, since the timers may have been swapped by the time we cancel.
  const { setTimeout, clearTimeout } = globalThis
  const signal = double.signalOf?.(record.rawArgs)
  const cancel = (): void => {
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
  }
  const abort = (): void => {
    cancel()
    onAbort?.(signal!.reason)
  }
  const fire = (): void => {
    signal?.removeEventListener('abort', abort)
    action()
  }
  answerTimers.add(fire)
  const timer = setTimeout(fire, delay)
  signal?.addEventListener('abort', abort)
  if (!scope.closed) onEnd(scope.run, cancel)
}

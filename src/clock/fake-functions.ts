import type { FakeClock } from '../host/fake-timers'
import type { AnyFunction } from '../host/values'
import { here } from '../report/site'
import { callNative, setTimer, SITE_DEPTH } from './timers'

/** What a function does on the fake clock. Bad arguments go to `real`, so that the error is the platform's own. */
export type Faking = (fake: FakeClock, args: unknown[], real: AnyFunction, newTarget?: AnyFunction) => unknown

type Options = { signal?: AbortSignal } | undefined

export function setting(name: string): Faking {
  return (fake, args, real) => (typeof args[0] === 'function' ? setTimer(fake, name, args) : real(...args))
}

/** A real timer from before the freeze can still be cleared. */
export function clearing(name: string): Faking {
  return (fake, args, real) => (fake.owns(args[0]) ? callNative(fake, name, args) : real(...args))
}

/** `AbortSignal.timeout` */
export const abortAfter: Faking = (fake, [delay], real) => {
  if (!Number.isInteger(delay) || (delay as number) < 0) real(delay)
  const controller = new AbortController()
  const abort = (): void =>
    controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'))
  setTimer(fake, 'setTimeout', [abort, delay])
  return controller.signal
}

/** `setTimeout` of `node:timers/promises`. Once the signal has aborted, the real one gives Node's own error. */
export const sleep: Faking = (fake, args, real) => {
  const [delay, value, options] = args as [number, unknown, Options]
  const signal = options?.signal
  if (signal?.aborted) return real(...args)
  return new Promise((resolve, reject) => {
    const onAbort = (): void => {
      callNative(fake, 'clearTimeout', [handle])
      real(...args).catch(reject)
    }
    const wake = (): void => {
      signal?.removeEventListener('abort', onAbort)
      resolve(value)
    }
    signal?.addEventListener('abort', onAbort, { once: true })
    const handle = setTimer(fake, 'setTimeout', [wake, delay])
  })
}

/** `setInterval` of `node:timers/promises`. As there, ticks that come while the loop's body runs are kept. */
export const ticks: Faking = (fake, args, real) => {
  const [delay, value, options] = args as [number, unknown, Options]
  const signal = options?.signal
  const site = here(SITE_DEPTH)
  return (async function* () {
    let due = 0
    let wake: (() => void) | undefined
    const onAbort = (): void => wake?.()
    const tick = (): void => {
      due++
      wake?.()
    }
    const handle = setTimer(fake, 'setInterval', [tick, delay], site)
    signal?.addEventListener('abort', onAbort)
    try {
      while (!signal?.aborted) {
        if (due === 0) await new Promise<void>((resolve) => (wake = resolve))
        for (; due > 0; due--) yield value
      }
      yield* real(...args)
    } finally {
      callNative(fake, 'clearInterval', [handle])
      signal?.removeEventListener('abort', onAbort)
    }
  })()
}

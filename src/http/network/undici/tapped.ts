// Lets a recording watch a real response on its way to undici's handler, in either protocol.

import type { AnyFunction } from '../../../host/values'
import { toHeaderList, type Tap } from '../wire'
import type { Abort, Controller, DispatchHandler } from './handler'

interface Watch {
  tap: Tap
  /** Whether the tap is to see the whole response even if the client never reads it. */
  readsAhead: boolean
  /** Aborts if the client gives up before the real dispatcher has started the request. */
  signal: AbortSignal
}

/** The same handler, with a tap on the response. */
export function tapped(handler: DispatchHandler, { tap, readsAhead, signal }: Watch): DispatchHandler {
  signal.addEventListener('abort', tap.abandon)
  const head = (status: number, headers: object, statusText = ''): void => {
    if (status >= 200) tap.head({ status, statusText, headers: toHeaderList(headers) })
  }
  const upgrade = (status: number): void => {
    tap.head({ status, statusText: '', headers: [] })
    tap.complete()
  }
  const watchingAbort =
    (abort: Abort): Abort =>
    (reason) => {
      tap.abandon()
      abort(reason)
    }

  const watchers = new Map<PropertyKey, AnyFunction>(
    Object.entries({
      onHeaders: (status: number, headers: Buffer[], _: unknown, text: string) => head(status, headers, text),
      onData: (chunk: Buffer) => tap.data(chunk),
      onComplete: (trailers: Buffer[] | null) => tap.complete(toHeaderList(trailers)),
      onError: (error: unknown) => tap.fail(error),
      onUpgrade: upgrade,
      onResponseStart: (_: Controller, status: number, headers: object, text: string) =>
        head(status, headers, text),
      onResponseData: (_: Controller, chunk: Buffer) => tap.data(chunk),
      onResponseEnd: (_: Controller, trailers: object) => tap.complete(toHeaderList(trailers)),
      onResponseError: (controller: Controller | undefined, error: unknown) =>
        controller?.aborted ? tap.abandon() : tap.fail(error),
      onRequestUpgrade: (_: Controller, status: number) => upgrade(status),
    }),
  )

  return new Proxy(handler, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key)
      const watch = watchers.get(key)
      // In the newer protocol, a handler may leave out what it has no use for.
      if (typeof member !== 'function' && !(watch && 'onRequestStart' in target)) return member
      const call = (...args: unknown[]): unknown => (member as AnyFunction | undefined)?.apply(target, args)
      if (key === 'onConnect') {
        return (abort: Abort, context: unknown) =>
          signal.aborted ? abort(signal.reason) : call(watchingAbort(abort), context)
      }
      if (key === 'onRequestStart' && signal.aborted) return (real: Controller) => real.abort(signal.reason)
      return (...args: unknown[]) => {
        watch?.(...args)
        const result = call(...args)
        if (!readsAhead || (key !== 'onData' && key !== 'onResponseData')) return result
        // Never pause in the body: the older protocol asks for that by returning false, the newer one through its controller.
        const controller = args[0] as Partial<Controller> | undefined
        if (controller?.paused) controller.resume?.()
        return true
      }
    },
  })
}

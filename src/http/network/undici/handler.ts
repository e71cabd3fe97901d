// undici reports a response to a handler, in one of two protocols. Node's fetch speaks the older one up to
// Node 24; undici's own interceptors speak the newer one from version 7.
import { grouped, type HeaderList, type ResponseHead } from '../wire'

export type Abort = (reason: unknown) => void

interface OlderHandler {
  onConnect(abort: Abort): void
  onResponseStarted?(): void
  onHeaders(status: number, headers: Buffer[], resume: () => void, statusText: string): boolean
  onData(chunk: Buffer): boolean
  onComplete(trailers: Buffer[]): void
  onError(error: unknown): void
}

export interface Controller {
  aborted: boolean
  paused: boolean
  reason: unknown
  rawHeaders?: Buffer[]
  rawTrailers?: Buffer[]
  abort: Abort
  pause(): void
  resume(): void
}

interface NewerHandler {
  onRequestStart(controller: Controller, context: object): void
  onResponseStart?(controller: Controller, status: number, headers: object, statusText: string): void
  onResponseData?(controller: Controller, chunk: Buffer): void
  onResponseEnd?(controller: Controller, trailers: object): void
  onResponseError?(controller: Controller, error: unknown): void
}

export type DispatchHandler = OlderHandler | NewerHandler

/** The client's end of a request, in either protocol. */
export interface Receiver {
  start(abort: Abort): void
  head(head: ResponseHead): void
  data(chunk: Buffer): void
  /** Pending while the client has asked for a pause. */
  ready(): Promise<void> | undefined
  complete(trailers: HeaderList): void
  fail(error: unknown): void
}

type Valve = Pick<Controller, 'paused' | 'pause' | 'resume'> & Pick<Receiver, 'ready'>

function valve(): Valve {
  let wake: (() => void) | undefined
  const self: Valve = {
    paused: false,
    pause: () => void (self.paused = true),
    resume() {
      self.paused = false
      wake?.()
    },
    ready: () => (self.paused ? new Promise((resolve) => (wake = resolve)) : undefined),
  }
  return self
}

export function receiverFor(handler: DispatchHandler): Receiver {
  return 'onRequestStart' in handler ? newerReceiver(handler) : olderReceiver(handler)
}

function olderReceiver(handler: OlderHandler): Receiver {
  const { pause, resume, ready } = valve()
  return {
    ready,
    start: (abort) => handler.onConnect(abort),
    head({ status, statusText, headers }) {
      handler.onResponseStarted?.()
      if (handler.onHeaders(status, rawHeaders(headers), resume, statusText) === false) pause()
    },
    data(chunk) {
      if (handler.onData(chunk) === false) pause()
    },
    complete: (trailers) => handler.onComplete(rawHeaders(trailers)),
    fail: (error) => handler.onError(error),
  }
}

function newerReceiver(handler: NewerHandler): Receiver {
  const flow = valve()
  let onAbort: Abort
  const controller: Controller = Object.assign(flow, {
    aborted: false,
    reason: null,
    abort(reason: unknown) {
      Object.assign(controller, { aborted: true, reason })
      onAbort(reason)
    },
  })
  return {
    ready: flow.ready,
    start(abort) {
      onAbort = abort
      handler.onRequestStart(controller, {})
    },
    head({ status, statusText, headers }) {
      controller.rawHeaders = rawHeaders(headers)
      handler.onResponseStart?.(controller, status, byName(headers), statusText)
    },
    data: (chunk) => handler.onResponseData?.(controller, chunk),
    complete(trailers) {
      controller.rawTrailers = rawHeaders(trailers)
      handler.onResponseEnd?.(controller, byName(trailers))
    },
    fail: (error) => handler.onResponseError?.(controller, error),
  }
}

function rawHeaders(headers: HeaderList): Buffer[] {
  return headers.flat().map((text) => Buffer.from(text, 'latin1'))
}

function byName(headers: HeaderList): object {
  return grouped(headers.map(([name, value]) => [name.toLowerCase(), value]))
}

/** What undici gives for an abort without a reason. Its error classes know their instances by these symbols. */
export function abortError(): Error {
  const error = Object.assign(new Error('Request aborted'), { name: 'AbortError', code: 'UND_ERR_ABORTED' })
  for (const kind of ['UND_ERR', 'UND_ERR_ABORT', 'UND_ERR_ABORTED']) {
    Object.defineProperty(error, Symbol.for(`undici.error.${kind}`), { value: true })
  }
  return error
}

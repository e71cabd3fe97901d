// A held request that is to go out after all is made again, with its own agent and options. The client is given the
// server's very bytes, so it reads them as it would have without us.
import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders, RequestOptions } from 'node:http'
import type { Socket } from 'node:net'
import { wrap } from '../patch'
import { permit } from '../permits'
import { builtin } from '../realm'
import { headerValue, toHeaderList, type HeaderList, type RequestLine, type Tap } from '../wire'
import type { MemorySocket } from './memory-socket'

// Some agents tell https from http by looking for its module in the stack.
const { request: httpRequest } = builtin('node:http')
const { request: httpsRequest } = builtin('node:https')

export interface Agent {
  addRequest(request: ClientRequest, options: RequestOptions): void
  options?: { timeout?: number }
}

/** A request as its constructor hands it to its agent. */
export interface Start {
  request: ClientRequest
  agent: Agent | undefined
  options: RequestOptions
}

/** A request as a server reads it. */
export interface Received {
  headers: HeaderList
  body: Buffer
  trailers: HeaderList
  /** What was written after a head that announces no body, as Node does with the body of a GET or DELETE. */
  surplus: Buffer
}

let isNextRelayed = false

/** Whether the request that is being constructed is a relayed one. Those that its agent goes on to make are not. */
export function isRelayed(): boolean {
  const answer = isNextRelayed
  isNextRelayed = false
  return answer
}

/** The headers that the client has set, without those that Node adds as it sends them. */
export function listedHeaders(request: ClientRequest): OutgoingHttpHeaders {
  return Object.fromEntries(request.getRawHeaderNames().map((name) => [name, request.getHeader(name)]))
}

export function relay(
  start: Start,
  sent: RequestLine & Received,
  client: MemorySocket,
  recorder?: Tap,
): void {
  if (client.destroyed) return recorder?.abandon()
  const tap = permit(sent, recorder)
  if (/100-continue/i.test(headerValue(sent.headers, 'expect') ?? '')) ignoreContinue(start.request)
  try {
    connect(sendAgain(start, sent), client, tap, Boolean(recorder))
  } catch (error) {
    tap.fail(error)
    throw error
  }
}

/** We have already sent the client a `100 Continue`, so the real server's must not reach it too. */
function ignoreContinue(request: ClientRequest): void {
  wrap(request, 'emit', (self, args, emit) => {
    const [event, message] = args as [string, IncomingMessage]
    const isContinue = event === 'continue' || (event === 'information' && message.statusCode === 100)
    return !isContinue && emit.apply(self, args)
  })
}

function sendAgain(
  { request, agent, options }: Start,
  { headers, body, trailers, surplus }: Received,
): ClientRequest {
  const again = {
    ...options,
    agent,
    path: options.path || '/',
    auth: undefined,
    setHost: false,
    headers: Array.isArray(options.headers) ? options.headers : listedHeaders(request),
  } as RequestOptions
  let outbound: ClientRequest
  isNextRelayed = true
  try {
    outbound = (request.protocol === 'https:' ? httpsRequest : httpRequest)(again)
  } finally {
    isNextRelayed = false
  }
  for (const name of ['connection', 'content-length', 'transfer-encoding']) {
    if (!outbound.headersSent && headerValue(headers, name) === undefined) outbound.removeHeader(name)
  }
  outbound.addTrailers(trailers)
  return outbound.end([body, surplus].find(({ length }) => length))
}

/** A recording takes the whole response, even if the client never reads it. */
function connect(outbound: ClientRequest, client: MemorySocket, tap: Tap, isRecorded: boolean): void {
  let response: IncomingMessage | undefined
  let stopCopying = (): void => {}
  const head = ({ statusCode, statusMessage, rawHeaders }: IncomingMessage): void =>
    tap.head({ status: statusCode!, statusText: statusMessage!, headers: toHeaderList(rawHeaders) })

  outbound.on('socket', (socket) => {
    const copy = (bytes: Buffer): void => {
      if (!client.deliver(bytes) && !isRecorded) response?.pause()
    }
    const end = (): void => void client.push(null)
    const describe = (): void => client.standFor(socket)
    socket.prependOnceListener('data', describe).on('data', copy).on('close', end)
    stopCopying = () => void socket.off('data', copy).off('close', end)
  })
  outbound.on('error', (error) => {
    tap.fail(error)
    client.destroy(error)
  })
  outbound.on('response', (incoming) => {
    head((response = incoming))
    incoming.on('data', tap.data).on('error', tap.fail)
    incoming.on('end', () => {
      // The agent may give the socket to another request now.
      stopCopying()
      tap.complete(toHeaderList(incoming.rawTrailers))
      client.push(null)
    })
  })
  outbound.on('upgrade', (incoming, socket: Socket) => {
    head(incoming)
    tap.complete()
    client.onWrite = (bytes) => void socket.write(bytes)
    client.on('finish', () => socket.end()).on('close', () => socket.destroySoon())
    socket.on('error', (error) => client.destroy(error)).resume()
  })

  client.onRead = () => void response?.resume()
  client.on('close', () => {
    if (response?.complete) return void response.resume()
    tap.abandon()
    outbound.destroy()
  })
}

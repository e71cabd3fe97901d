// The only file that knows @mswjs/interceptors, whose next line works differently.
import type * as Msw from '@mswjs/interceptors'
import type * as MswClientRequest from '@mswjs/interceptors/ClientRequest'
import type * as MswUtils from '@mswjs/interceptors/utils/node'
import type { Agent, ClientRequest, IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import { inside } from '../../host/activity'
import { builtin, mainRealm } from './realm'
import {
  collect,
  requestUrl,
  statusHasBody,
  toHeaderList,
  type Decide,
  type Gate,
  type HeaderList,
  type RequestLine,
  type Tap,
  type WireResponse,
} from './wire'

const http = builtin('node:http')
const https = builtin('node:https')
const { isIPv6 } = builtin('node:net')
// Jest's fake timers replace the test file's.
const { nextTick } = mainRealm.process
const { createRequire, syncBuiltinESMExports } = builtin('node:module')

type RequestEvent = Msw.HttpRequestEventMap['request'][0]
type Serve = (event: RequestEvent) => Promise<void>

interface Destination {
  host: string
  port: number | string
}

interface AgentInternals extends Agent {
  addRequest(this: Agent, request: ClientRequest, destination: Destination): void
}

interface Library {
  msw: typeof Msw
  utils: typeof MswUtils
  interceptor: MswClientRequest.ClientRequestInterceptor
  /** How each request is to be served, settled as it starts: it is written a tick later, perhaps after its test. */
  tickets: WeakMap<object, Serve>
}

const libraryKey = Symbol.for('callbook.http.interceptor')
const runningInstanceKey = Symbol.for('client-request-interceptor')

/**
 * Loaded on first use by Node's own loader, so it finds the fetch classes that Jest's jsdom lacks. One interceptor
 * serves the whole process, because a `request` function that was copied while patched stays tied to it.
 */
function library(): Library {
  const holder = mainRealm as { [libraryKey]?: Library }
  if (!holder[libraryKey]) {
    const load = createRequire(import.meta.url)
    const { ClientRequestInterceptor } = load('@mswjs/interceptors/ClientRequest') as typeof MswClientRequest
    const value: Library = {
      msw: load('@mswjs/interceptors') as typeof Msw,
      utils: load('@mswjs/interceptors/utils/node') as typeof MswUtils,
      interceptor: new ClientRequestInterceptor(),
      tickets: new WeakMap(),
    }
    Object.defineProperty(holder, libraryKey, { value })
  }
  return holder[libraryKey]!
}

/** Puts the gate before `node:http` and `node:https`, and returns the function that removes it. */
export function interceptNodeHttp(gate: Gate): () => void {
  const { msw, interceptor, tickets } = library()
  const listen = (): void => {
    interceptor.readyState = msw.InterceptorReadyState.INACTIVE
    interceptor.removeAllListeners()
    interceptor.on('request', (event) => tickets.get(msw.getRawRequest(event.request) as object)?.(event))
  }
  // The interceptor restores values but not descriptors, and would join another library's running copy.
  const restores = [
    remember(mainRealm, ['Headers', 'Request', 'Response', runningInstanceKey]),
    remember(http.Agent.prototype, ['addRequest']),
  ]
  Reflect.deleteProperty(mainRealm, runningInstanceKey)

  listen()
  interceptor.apply()
  issueTickets(gate)
  syncBuiltinESMExports()
  const patched = [http, https].map((module) => ({ module, ours: functionsOf(module) }))

  return () => {
    // What was beneath a patch that has been overwritten may have been withdrawn, like a spy that was restored.
    const overwritten = patched.map(({ module, ours }) =>
      remember(
        module,
        [...functionsOf(module)].filter(([key, fn]) => fn !== ours.get(key)).map(([key]) => key),
      ),
    )
    interceptor.dispose()
    // Without a listener, a request that has started but is not written yet would go to the network.
    listen()
    for (const restore of [...overwritten, ...restores]) restore()
    syncBuiltinESMExports()
  }
}

function functionsOf(module: object): Map<string, unknown> {
  return new Map(['request', 'get', 'ClientRequest'].map((key) => [key, Reflect.get(module, key)]))
}

function remember(target: object, keys: PropertyKey[]): () => void {
  const before = keys.map((key) => {
    // Node's lazy globals turn into plain values when first read.
    Reflect.get(target, key)
    return [key, Object.getOwnPropertyDescriptor(target, key)] as const
  })
  return () => {
    for (const [key, descriptor] of before) {
      if (descriptor) Object.defineProperty(target, key, descriptor)
      else Reflect.deleteProperty(target, key)
    }
  }
}

/** Every request passes through its agent's `addRequest`, even one made by a `request` copied before the patch. */
function issueTickets(gate: Gate): void {
  const prototype = http.Agent.prototype as AgentInternals
  const { addRequest } = prototype
  const patched = { 'http:': http.request, 'https:': https.request }
  let isBorrowing = false

  // The interceptor does not export its agent, but gives one to each request: here, to one that never starts.
  const interceptingAgent = (agent: Agent, protocol: keyof typeof patched): Agent => {
    isBorrowing = true
    try {
      return Reflect.get(patched[protocol]({ agent }), 'agent') as Agent
    } finally {
      isBorrowing = false
    }
  }

  prototype.addRequest = function addGatedRequest(request, destination) {
    if (isBorrowing) return
    const protocol = request.protocol === 'https:' ? 'https:' : 'http:'
    const host = isIPv6(destination.host) ? `[${destination.host}]` : destination.host
    const line = {
      method: request.method,
      url: requestUrl(`${protocol}//${host}:${destination.port}`, request.path),
    }
    const decide = inside(addGatedRequest, () => gate(line))
    if (!decide) {
      const own = ownAgentBehind(this, protocol)
      return own ? handBack(request, own, destination) : addRequest.call(this, request, destination)
    }

    library().tickets.set(request, (event) => serve(event, request, line, decide))
    const agent = 'customAgent' in this ? this : interceptingAgent(this, protocol)
    addRequest.call(Object.assign(request, { agent }).agent, request, destination)
  }
}

/** The agent that a request would have had without the interceptor, if the interceptor has replaced one. */
function ownAgentBehind(agent: Agent, protocol: string): AgentInternals | undefined {
  if (!('customAgent' in agent)) return undefined
  return ((agent.customAgent ?? (protocol === 'https:' ? https : http).globalAgent) || undefined) as
    AgentInternals | undefined
}

/** A request that is none of our business keeps its connection pool, its proxy and its back-pressure. */
function handBack(request: ClientRequest, agent: AgentInternals, destination: Destination): void {
  // Node settled these two by the interceptor's agent, which keeps no connection open.
  const reuse = Reflect.get(agent, 'keepAlive') && { shouldKeepAlive: true, _last: false }
  agent.addRequest(Object.assign(request, { agent }, reuse), destination)
}

/** Once this settles without an answer, the interceptor sends the request for real. */
async function serve(
  event: RequestEvent,
  client: ClientRequest,
  line: RequestLine,
  decide: Decide,
): Promise<void> {
  const never = new Promise<void>(() => {})
  const socket = client.socket!
  const gaveUp = new AbortController()
  socket.once('close', () => gaveUp.abort())

  try {
    const headers = toHeaderList(sentHeaders(client, event.request))
    const reading = collect(library().utils.getClientRequestBodyStream(event.request))
    if (/100-continue/i.test(event.request.headers.get('expect') ?? '')) inviteBody(client)
    startClock(socket)
    const verdict = await decide({ ...line, headers, body: await reading, signal: gaveUp.signal })

    if (verdict.kind === 'forward') return verdict.tap && watch(client, verdict.tap)
    if (verdict.kind === 'respond')
      return event.controller.respondWith(toResponse(verdict.response, line.method, socket))
    if (verdict.kind === 'fail') breakConnection(socket, verdict.error)
  } catch (error) {
    breakConnection(socket, error)
  }
  return never
}

function sentHeaders(client: ClientRequest, request: Request): object {
  // Headers given as an array are sent without being listed on the client.
  const names = client.getRawHeaderNames()
  const listed = names.map((name) => [name, client.getHeader(name)])
  const known = new Set(names.map((name) => name.toLowerCase()))
  return [...listed, ...[...request.headers].filter(([name]) => !known.has(name))]
}

/** Stubs need the body to choose an answer, so the go-ahead comes from here, and only once. */
function inviteBody(client: ClientRequest): void {
  nextTick(() => {
    client.emit('continue')
    client.removeAllListeners('continue')
  })
}

/** `request.setTimeout` counts from the connection, which the interceptor reports only with an answer. */
function startClock(socket: Socket): void {
  nextTick(() => socket.connecting && Object.assign(socket, { connecting: false }).emit('connect'))
}

function breakConnection(socket: Socket, error: unknown): void {
  if (!socket.destroyed) socket.destroy(error as Error)
}

function toResponse(
  { status, statusText, headers: given, body }: WireResponse,
  method: string,
  socket: Socket,
): Response {
  // A client that keeps its connection open has no other way to find the end of the body.
  const isFramed = given.some(([name]) => /^(content-length|transfer-encoding)$/i.test(name))
  const needsChunks = !isFramed && method !== 'HEAD' && statusHasBody(status)
  const headers: HeaderList = needsChunks ? [...given, ['Transfer-Encoding', 'chunked']] : given
  const stream = (
    builtin('node:stream/web').ReadableStream as unknown as { from(body: unknown): BodyInit }
  ).from(untilClosed(body, socket))
  return new (library().msw.FetchResponse)(stream, { status, statusText, headers })
}

/** The interceptor would go on reading after the client has left, and knows errors only from its own realm. */
async function* untilClosed(body: WireResponse['body'], socket: Socket): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of body) {
      if (socket.destroyed) break
      yield chunk
    }
  } catch (cause) {
    throw new mainRealm.Error('The body broke off.', { cause })
  }
  if (socket.destroyed) throw new mainRealm.Error('The client has left.')
}

/** Sees the body as the parser hands it over, so it need not be read, and flows to the client as it would. */
function watch(client: ClientRequest, tap: Tap): void {
  const emit = client.emit
  const head = ({ statusCode, statusMessage, rawHeaders }: IncomingMessage): void =>
    tap.head({ status: statusCode!, statusText: statusMessage!, headers: toHeaderList(rawHeaders) })

  // A client that gives up destroys its request; a broken connection reaches a request that is still whole.
  const destroy = client.destroy
  client.destroy = (error) => {
    tap.abandon()
    return destroy.call(client, error)
  }

  client.emit = (name: string, ...args: unknown[]) => {
    const response = args[0] as IncomingMessage
    if (name === 'error') tap.fail(args[0])
    else if (name === 'close') tap.fail(Object.assign(new Error('aborted'), { code: 'ECONNRESET' }))
    else if (name === 'upgrade') {
      head(response)
      tap.complete()
    } else if (name === 'response') {
      head(response)
      const { push, destroy } = response
      response.push = (chunk: Buffer | null) => {
        if (chunk) tap.data(chunk)
        else tap.complete()
        push.call(response, chunk)
        return true
      }
      response.destroy = (error) => {
        if (response.socket?.writable) tap.abandon()
        return destroy.call(response, error)
      }
    }
    return emit.call(client, name, ...args)
  }
}

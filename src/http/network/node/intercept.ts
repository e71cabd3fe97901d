// Every request of node:http and node:https is a ClientRequest, whose constructor sets `agent` and ends by calling its
// `addRequest`. Standing in for that one call catches a request whatever function made it and whatever its agent is.
import type { ClientRequest } from 'node:http'
import type { Socket } from 'node:net'
import { realTimers } from '../../../host/real-timers'
import type { Gate, Screen } from '../gate'
import { define, wrap, type Removal } from '../patch'
import { builtin, isUrl, mainRealm } from '../realm'
import { bytesOf, lineOf, originOf, toHeaderList, type HeaderList } from '../wire'
import { serve } from './exchange'
import { MemorySocket } from './memory-socket'
import { isRelayed, listedHeaders, type Agent, type Start } from './relay'

const http = builtin('node:http')
// Taken from Node's own realm, since Jest's fake timers replace the `nextTick` of the test file.
const { nextTick } = mainRealm.process

export function interceptNodeHttp(gate: Gate): Removal[] {
  return [
    define(http.ClientRequest.prototype, 'agent', {
      get: () => undefined,
      set(this: ClientRequest, agent: Agent | undefined) {
        const value = isRelayed() ? agent : standIn(agent, gate)
        Object.defineProperty(this, 'agent', { value, writable: true, enumerable: true, configurable: true })
      },
    }),
  ]
}

/** A request with `createConnection` has no agent. Node treats it as it does one whose agent keeps nothing open. */
function standIn(agent: Agent | undefined, gate: Gate): object {
  const addRequest: Agent['addRequest'] = (request, options) =>
    begin({ request: Object.assign(request, { agent }), agent, options }, gate)
  if (!agent) return { addRequest, maxSockets: Infinity }
  return new Proxy({}, { get: (_, key) => (key === 'addRequest' ? addRequest : Reflect.get(agent, key)) })
}

function begin(start: Start, gate: Gate): void {
  const { request, options } = start
  const origin = originOf(request.protocol === 'https:' ? 'https:' : 'http:', options.host!, options.port!)
  // The host name is invalid, and Node will report that itself.
  if (!isUrl(origin)) return pass(start)
  const line = lineOf(request.method, origin, request.path)

  if (line.method === 'CONNECT') {
    const error = gate.backstop({ ...line, headers: headersOf(start), body: Buffer.alloc(0) })
    return error ? refuse(request, error) : pass(start)
  }
  const held = gate.hold(line)
  if (held) return void serve(start, line, held)

  const screen = gate.screen(line)
  const error = screen?.(headersOf(start), Buffer.alloc(0))
  if (error) return refuse(request, error)
  if (screen) screenWrites(start, screen)
  pass(start)
}

function headersOf({ request, options: { headers } }: Start): HeaderList {
  return toHeaderList(Array.isArray(headers) ? headers : listedHeaders(request))
}

function refuse(request: ClientRequest, error: Error): void {
  const socket = new MemorySocket()
  request.onSocket(socket)
  realTimers.defer(() => socket.destroy(error))
}

function screenWrites(start: Start, screen: Screen): void {
  for (const method of ['flushHeaders', 'write', 'end']) {
    wrap<ClientRequest>(start.request, method, (request, args, original) => {
      const piece = bytesOf(args[0]) ?? Buffer.from(typeof args[0] === 'string' ? args[0] : '')
      const error = request.destroyed ? undefined : screen(headersOf(start), piece)
      if (error) request.destroy(error)
      return original.apply(request, args)
    })
  }
}

/** Does what the constructor would have done. */
function pass({ request, agent, options }: Start): void {
  if (agent) return agent.addRequest(request, options)

  let isSettled = false
  const settle = (error: unknown, socket?: unknown): void => {
    if (isSettled) return
    isSettled = true
    if (error) nextTick(() => request.emit('error', error))
    else request.onSocket(socket as Socket)
  }
  const connect = options.createConnection as (...args: unknown[]) => unknown
  try {
    const socket = connect.call(options, { ...options, path: options.socketPath }, settle)
    if (socket) settle(undefined, socket)
  } catch (error) {
    settle(error)
  }
}

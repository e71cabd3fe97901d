// The backstop for HTTP/1 that is written straight to a socket, as proxy agents write their CONNECT.
import type { Socket } from 'node:net'
import { isObject, type AnyFunction } from '../../host/values'
import type { Gate } from './gate'
import { listen, wrap, type Removal } from './patch'
import { builtin, isUrl } from './realm'
import { bytesOf, headerLines, lineOf, originOf, type SentRequest } from './wire'

const net = builtin('node:net')

/** The fields that Node's own sockets have beside the documented ones. */
interface NodeSocket extends Socket {
  /** The request or response of `node:http` that it carries. */
  _httpMessage?: object | null
  /** The socket beneath a TLS socket. */
  _parent?: NodeSocket | null
  _host?: string | null
  server?: object | null
  encrypted?: boolean
}

interface Address {
  host: string
  port?: number | string
}

interface Piece {
  chunk: unknown
  encoding: BufferEncoding
}

const REQUEST_LINE = /^([A-Z-]+) (\S+) HTTP\/1\.[01]\r?\n/
const START_OF_REQUEST_LINE = /^[A-Z-]*$|^[A-Z-]+ \S*$|^[A-Z-]+ \S+ [HTP/10.]{0,8}\r?$/

/** More than servers accept as the head of a request. */
const MAX_HEAD = 128 * 1024

const dialled = new WeakMap<object, Address>()
/** Sockets that carry another protocol, or requests that have been through the gate. */
const exempt = new WeakSet<object>()
const speakingHttp = new WeakSet<object>()
/** What has been written of a line that may turn out to be a request line. */
const unfinished = new WeakMap<object, string>()

export function watchSockets(gate: Gate): Removal[] {
  const write = (socket: NodeSocket, pieces: Piece[], args: unknown[], original: AnyFunction): unknown => {
    if (socket._httpMessage || socket.server || exempt.has(socket._parent ?? socket)) exempt.add(socket)
    if (exempt.has(socket)) return original.apply(socket, args)

    const address = addressOf(socket)
    if (!address && socket.connecting)
      return socket.once('connect', () => write(socket, pieces, args, original))
    const request = address && requestIn(socket, address, pieces)
    const error = request && gate.backstop(request)
    if (error) return (args.at(-1) as (error: Error) => void)(error)
    if (request?.method === 'CONNECT') exempt.add(socket)
    return original.apply(socket, args)
  }

  const { prototype } = net.Socket
  return [
    wrap<Socket>(prototype, 'connect', (socket, args, connect) => {
      dialled.set(socket, addressIn(args.flat()))
      return connect.apply(socket, args)
    }),
    wrap<Socket>(prototype, '_write', (socket, args, original) =>
      write(socket, [{ chunk: args[0], encoding: args[1] as BufferEncoding }], args, original),
    ),
    wrap<Socket>(prototype, '_writev', (socket, args, original) =>
      write(socket, args[0] as Piece[], args, original),
    ),
    listen<{ socket: Socket }>('undici:client:sendHeaders', ({ socket }) => void exempt.add(socket)),
  ]
}

/** Reads the arguments of `connect`. A Unix socket counts as `localhost`, as it does in a URL. */
function addressIn([first, second]: unknown[]): Address {
  const { host, port, path } = isObject(first) ? first : { host: second, port: first, path: undefined }
  if (path || Number.isNaN(Number(port))) return { host: 'localhost' }
  return { host: (typeof host === 'string' && host) || 'localhost', port: Number(port) }
}

/** A pipe, such as the standard output, has none. */
function addressOf(socket: NodeSocket): Address | undefined {
  const known = dialled.get(socket._parent ?? socket)
  if (known || !socket.remoteAddress) return known
  return { host: socket._host ?? socket.remoteAddress, port: socket.remotePort }
}

/** The request that these pieces begin. A socket that starts with anything else is not looked at again. */
function requestIn(socket: NodeSocket, { host, port }: Address, pieces: Piece[]): SentRequest | undefined {
  const bytes = Buffer.concat(
    pieces.map(({ chunk, encoding }) => bytesOf(chunk) ?? Buffer.from(chunk as string, encoding)),
  )
  const written = (unfinished.get(socket) ?? '') + bytes.toString('latin1', 0, MAX_HEAD)
  // Servers skip empty lines before a request.
  const text = written.replace(/^[\r\n]+/, '')
  unfinished.delete(socket)

  const [, method, target] = REQUEST_LINE.exec(text) ?? []
  const origin = originOf(socket.encrypted ? 'https:' : 'http:', host, port)
  if (!method || !isUrl(origin)) {
    if (text.length < MAX_HEAD && START_OF_REQUEST_LINE.test(text)) unfinished.set(socket, text)
    else if (!speakingHttp.has(socket)) exempt.add(socket)
    return undefined
  }
  speakingHttp.add(socket)
  const [head] = text.split(/\r?\n\r?\n/, 1)
  return { ...lineOf(method, origin, target!), headers: headerLines(head!.replace(/.*/, '')), body: bytes }
}

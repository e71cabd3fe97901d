// A request of node:http that is held gets a socket in memory. Node's own server reads the request from it.
import type { IncomingMessage } from 'node:http'
import type { Held } from '../gate'
import { builtin } from '../realm'
import { delivering } from '../transit'
import {
  headerValue,
  statusHasBody,
  toHeaderList,
  withoutHeaders,
  type HeaderList,
  type RequestLine,
  type WireResponse,
} from '../wire'
import { MemorySocket } from './memory-socket'
import { relay, type Received, type Start } from './relay'

const http = builtin('node:http')
const { Duplex } = builtin('node:stream')

/** Limits are for the real server to set. */
const TOLERANT = { maxHeaderSize: 2 ** 30, requireHostHeader: false, insecureHTTPParser: true }

export async function serve(start: Start, line: RequestLine, held: Held): Promise<void> {
  const { request, agent, options } = start
  const socket = new MemorySocket()
  const gaveUp = new AbortController()
  socket.once('close', () => {
    held.cancel()
    gaveUp.abort()
  })
  socket.setTimeout(options.timeout ?? agent?.options?.timeout ?? 0)
  request.onSocket(socket)
  socket.open(line.url)

  try {
    const received = await receive(socket, line.method)
    if (socket.destroyed) return
    const { headers, body } = received
    const verdict = await held.decide({ ...line, headers, body, signal: gaveUp.signal })
    if (verdict.kind === 'forward') relay(start, { ...line, ...received }, socket, verdict.tap)
    else if (verdict.kind === 'fail') throw verdict.error
    else if (verdict.kind === 'respond') await respond(socket, verdict.response, line.method)
  } catch (error) {
    delivering()
    socket.destroy(error as Error)
  }
}

/** It stays pending if the client leaves first. */
function receive(socket: MemorySocket, method: string): Promise<Received> {
  const serverEnd = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() })
  socket.once('close', () => serverEnd.destroy())
  // Node's parser rejects unusual methods, and reads all others alike, so it is told that every request is a POST.
  let toSkip = method.length
  serverEnd.push('POST')
  const written: Buffer[] = []
  socket.onWrite = (bytes) => {
    written.push(bytes)
    serverEnd.push(bytes.subarray(toSkip))
    toSkip = Math.max(toSkip - bytes.length, 0)
  }

  return new Promise((resolve, reject) => {
    let message: IncomingMessage | undefined
    const read = (incoming: IncomingMessage): void => {
      const chunks: Buffer[] = []
      message = incoming.on('data', (chunk) => chunks.push(chunk))
      incoming.on('end', () => {
        const [headers, trailers] = [toHeaderList(incoming.rawHeaders), toHeaderList(incoming.rawTrailers)]
        const unframed = Buffer.concat(isFramed(headers) ? [] : written)
        const surplus = unframed.subarray(unframed.indexOf('\r\n\r\n') + 4)
        resolve({ headers, body: Buffer.concat(chunks), trailers, surplus })
      })
    }
    const server = Object.assign(http.createServer(TOLERANT, read), { maxHeadersCount: 0 })
    server.on('checkExpectation', read).on('checkContinue', (incoming) => {
      read(incoming)
      // Stubs need the body to choose an answer.
      socket.deliver(Buffer.from('HTTP/1.1 100 Continue\r\n\r\n'))
    })
    // What follows a whole request, such as the body of a GET that states no length, is for the real server to judge.
    server.on('clientError', (error) => message?.complete || reject(error))
    server.emit('connection', serverEnd)
  })
}

/** Written by hand, since Node's server would add headers, and refuse some that real servers send. */
async function respond(socket: MemorySocket, response: WireResponse, method: string): Promise<void> {
  const { status, statusText, body, trailers = [] } = response
  const hasBody = method !== 'HEAD' && (statusHasBody(status) || status === 205)
  const headers = hasBody ? framed(response) : response.headers
  const isChunked = hasBody && /chunked\s*$/i.test(headerValue(headers, 'transfer-encoding') ?? '')
  http.validateHeaderValue('status text', statusText)
  const [head, tail] = [block(`HTTP/1.1 ${status} ${statusText}`, headers), block('0', trailers)]

  const send = async (...parts: (Uint8Array | string)[]): Promise<void> => {
    delivering()
    const bytes = Buffer.concat(
      parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
    )
    const wanted = new Promise<void>((resolve) => (socket.onRead = resolve))
    if (!socket.destroyed && !socket.deliver(bytes)) await wanted
  }
  socket.once('close', () => socket.onRead())

  await send(head)
  try {
    for await (const chunk of hasBody ? body : []) {
      if (chunk.length)
        await (isChunked ? send(`${chunk.length.toString(16)}\r\n`, chunk, '\r\n') : send(chunk))
      if (socket.destroyed) return
    }
    if (isChunked) await send(tail)
  } catch {
    // The connection ends in the middle of the body, which is all that a client learns of a server's trouble.
  }
  delivering()
  socket.push(null)
}

/** Only a body in chunks can do without a length, or be followed by trailers. */
function framed({ headers, trailers }: WireResponse): HeaderList {
  const kept = trailers?.length ? withoutHeaders(headers, 'content-length') : headers
  return isFramed(kept) ? kept : [...kept, ['Transfer-Encoding', 'chunked']]
}

function isFramed(headers: HeaderList): boolean {
  return headers.some(([name]) => /^(content-length|transfer-encoding)$/i.test(name))
}

function block(firstLine: string, headers: HeaderList): string {
  const lines = headers.map(([name, value]) => {
    http.validateHeaderName(name)
    http.validateHeaderValue(name, value)
    return `${name}: ${value}`
  })
  return [firstLine, ...lines, '', ''].join('\r\n')
}

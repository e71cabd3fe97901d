// The origin servers and the proxy, all on loopback, which list what reaches them.
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import net from 'node:net'
import { gzipSync } from 'node:zlib'
import { throwAwayCertificate } from '../suite/http/support/certificate'

export interface Page {
  status: number
  headers: Record<string, string>
  body: Buffer
}

const page = (status: number, type: string, body: string | Buffer, headers = {}): Page => ({
  status,
  headers: { 'content-type': type, 'x-served-by': 'origin', ...headers },
  body: Buffer.from(body),
})
const json = (status: number, data: object) => page(status, 'application/json', JSON.stringify(data))

const packed = gzipSync('squeezed '.repeat(200), { level: 9 })
const checksum = createHash('sha256').update(packed).digest('base64')

/** What the servers answer, and what the stubs are told to. `reset` closes the connection instead. */
export const site: Record<string, Page | 'reset'> = {
  'GET /user': json(200, { name: 'Kïm' }),
  'POST /orders': json(201, { id: 7 }),
  'GET /missing': json(404, { error: 'no such page' }),
  'GET /moved': page(302, 'text/plain', '', { location: '/user' }),
  'GET /packed': page(200, 'text/plain', packed, { 'content-encoding': 'gzip' }),
  'GET /large': page(200, 'text/plain', '0123456789'.repeat(30_000)),
  'GET /reset': 'reset',
  'POST /v1/customers': json(200, { id: 'cus_1', object: 'customer' }),
  'GET /v1/customers/cus_0': json(404, { error: { type: 'invalid_request_error', message: 'No such one' } }),
  'PUT /bucket/note': page(200, 'text/plain', '', { etag: '"1"' }),
  'GET /bucket/packed': page(200, 'text/plain', packed, {
    'content-encoding': 'gzip',
    'x-amz-checksum-sha256': checksum,
  }),
  'GET /bucket/missing': page(404, 'application/xml', '<Error><Code>NoSuchKey</Code></Error>'),
}

export interface Hit {
  method: string
  url: string
  headers: string[]
  body: string
}

export const certificate = throwAwayCertificate()

export function useServers() {
  const state = { http: '', https: '', proxy: '', hits: [] as Hit[], proxied: [] as string[] }
  const sockets = new Set<net.Socket>()

  async function answer(request: http.IncomingMessage, response: http.ServerResponse) {
    const { method, url, rawHeaders } = request as Required<http.IncomingMessage>
    state.hits.push({
      method,
      url,
      headers: rawHeaders,
      body: Buffer.concat(await request.toArray()).toString(),
    })
    const found = site[`${method} ${new URL(url, state.http).pathname}`]
    if (found === 'reset') return void request.socket.destroy()
    response.sendDate = false
    // So that each request needs a tunnel of its own, and the proxy's list does not depend on earlier tests.
    response.writeHead(found.status, { ...found.headers, connection: 'close' }).end(found.body)
  }

  /** It passes bytes on without parsing more than the first line, so that the origin sees what the client sent. */
  function forward(client: net.Socket) {
    client.once('data', (first) => {
      const [method, target] = first.toString('latin1').split(' ')
      state.proxied.push(`${method} ${target}`)
      const { port } = new URL(method === 'CONNECT' ? `tcp://${target}` : target)
      const origin = net.connect(Number(port), '127.0.0.1').on('error', () => client.destroy())
      if (method === 'CONNECT') client.write('HTTP/1.1 200 OK\r\n\r\n')
      else origin.write(first)
      client.pipe(origin).pipe(client)
    })
  }

  const servers = {
    http: http.createServer(answer),
    https: https.createServer(certificate, answer),
    proxy: net.createServer(forward),
  }
  beforeAll(async () => {
    for (const [name, server] of Object.entries(servers)) {
      server.on('connection', (socket: net.Socket) => sockets.add(socket.on('error', () => {})))
      await once(server.listen(0, '127.0.0.1'), 'listening')
      const { port } = server.address() as net.AddressInfo
      state[name as 'http'] = `${name === 'https' ? 'https' : 'http'}://127.0.0.1:${port}`
    }
  })
  afterAll(() => {
    for (const socket of sockets) socket.destroy()
    for (const server of Object.values(servers)) server.close()
  })
  return state
}

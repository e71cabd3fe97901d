import http from 'node:http'
import https from 'node:https'
import type { AddressInfo } from 'node:net'
import { throwAwayCertificate } from './certificate'

export interface Hit {
  method: string
  url: string
  headers: http.IncomingHttpHeaders
  body: Buffer
}

type Handler = (hit: Hit, response: http.ServerResponse) => void

const real: Handler = (_, response) => response.end('real')

/** A loopback server for the file, which lists what reached it. Each test starts with no hits and the default handler. */
export function useServer({ tls = false } = {}) {
  const state = { url: '', host: '', ca: undefined as Buffer | undefined, hits: [] as Hit[], handle: real }
  let server: http.Server

  const listener: http.RequestListener = (request, response) => {
    const chunks: Buffer[] = []
    request.on('data', (chunk) => chunks.push(chunk))
    request.on('end', () => {
      const hit = {
        method: request.method!,
        url: request.url!,
        headers: request.headers,
        body: Buffer.concat(chunks),
      }
      state.hits.push(hit)
      state.handle(hit, response)
    })
  }

  beforeAll(async () => {
    const certificate = tls ? throwAwayCertificate() : undefined
    server = certificate ? https.createServer(certificate, listener) : http.createServer(listener)
    server.on('upgrade', (_, socket) =>
      socket.end('HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n'),
    )
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
    state.host = `127.0.0.1:${(server.address() as AddressInfo).port}`
    state.url = `${tls ? 'https' : 'http'}://${state.host}`
    state.ca = certificate?.cert
  })
  beforeEach(() => {
    Object.assign(state, { hits: [], handle: real })
  })
  afterAll(async () => {
    server.closeAllConnections()
    await new Promise((resolve) => server.close(resolve))
  })
  return state
}

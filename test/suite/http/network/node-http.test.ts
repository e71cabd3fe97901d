import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import net from 'node:net'
import type { TLSSocket } from 'node:tls'
import { calls, scope } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { viaHttp } from '../support/clients'
import { failureOf, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const other = useServer()
const secure = useServer({ tls: true })

const responseOf = async (request: http.ClientRequest): Promise<http.IncomingMessage> =>
  (await once(request, 'response'))[0]
const textOf = async (request: http.ClientRequest) => (await (await responseOf(request)).toArray()).join('')
const dialOther = () => net.connect(Number(new URL(other.url).port), '127.0.0.1')

describe('a stub answers', () => {
  test.each([
    ['connect', () => http.request(server.url)],
    ['secureConnect', () => https.request(secure.url)],
  ])('a client that writes only after %s', async (event, start) => {
    stubRequest('GET', /./).replies(200, 'stub')
    const request = start()
    const [socket] = await once(request, 'socket')
    await once(socket, event)
    expect(await textOf(request.end())).toBe('stub')
  })

  test.each([`/?q=${'a'.repeat(100_000)}`, '//', '/http://', '/%'])('an odd path (%#)', async (path) => {
    const stub = stubRequest('GET', /./).replies(200, 'stub')
    expect(await textOf(http.get(server.url, { path }))).toBe('stub')
    expect(calls(stub)[0].args[0].url).toBe(server.url + path)
  })

  test('a method that Node’s server does not know', async () => {
    stubRequest('BREW', server.url, { body: 'tea' }).replies(418)
    expect((await viaHttp(server.url, { method: 'BREW', body: 'tea' })).status).toBe(418)
  })

  test('a request with an agent of any make, or with createConnection, neither of which is used', async () => {
    stubRequest('GET', server.url).replies(200, 'stub')
    const unused = () => expect('a connection').toBe('not asked for') as never
    expect(await textOf(http.get(server.url, { agent: { addRequest: unused } as any }))).toBe('stub')
    expect(await textOf(http.get(server.url, { createConnection: unused }))).toBe('stub')
  })

  test('with no header of its own but the length, and with bytes in a header as they are', async () => {
    stubRequest('GET', server.url).replies(200, undefined, { headers: { 'X-Name': 'Kïm' } })
    expect((await responseOf(http.get(server.url))).rawHeaders).toEqual([
      'X-Name',
      'Kïm',
      'content-length',
      '0',
    ])
  })

  test('from an endless stream only as fast as the client reads, and until it leaves', async () => {
    let [pieces, isClosed] = [0, false]
    function* endless() {
      try {
        for (; ; pieces++) yield Buffer.alloc(64 * 1024)
      } finally {
        isClosed = true
      }
    }
    stubRequest('GET', server.url).replies(200, endless())
    const response = await responseOf(http.get(server.url))
    await pause()
    expect(pieces).toBeLessThan(10)
    for await (const piece of response) if (piece && pieces > 50) break
    await pause()
    expect(isClosed).toBe(true)
  })
})

test('a hanging request ends by the timeout of its agent', async () => {
  stubRequest('GET', server.url).hangs()
  const agent = new http.Agent({ timeout: 10 })
  const request = http.get(server.url, { agent }).on('error', () => {})
  await once(request, 'timeout')
  expect(Reflect.get(request.destroy(), 'agent')).toBe(agent)
})

test('a request that is no valid HTTP fails, and does not hang', async () => {
  stubRequest('POST', server.url).replies(200)
  const error = await rejectionOf(
    viaHttp(server.url, { method: 'POST', headers: { 'content-length': 'many' } }),
  )
  expect(error.code).toBe('HPE_INVALID_CONTENT_LENGTH')
})

test('a request with createConnection is blocked before that is called', async () => {
  let dialled = 0
  const message = await failureOf(() => {
    blockNetwork({ allow: [] })
    return swallowed(textOf(http.get(server.url, { createConnection: () => (dialled++, dialOther()) })))
  })
  expect([message.includes('was blocked'), dialled]).toEqual([true, 0])
})

describe.each([
  ['passes', () => blockNetwork()],
  ['a stub passes on', () => ['GET', 'POST'].forEach((method) => stubRequest(method, /./).callsThrough())],
])('a request that %s', (_, declare) => {
  /** What a call gives under the rules, and without callbook. */
  async function expectTheSame(call: () => Promise<unknown>) {
    const seen = async () => [
      await call().catch(({ code }) => code),
      server.hits.splice(0),
      other.hits.splice(0),
    ]
    const plain = await seen()
    expect(await scope(() => (declare(), seen()))).toEqual(plain)
    return plain[0]
  }

  test.each<[string, http.RequestOptions['createConnection'], string]>([
    ['gives a socket', dialOther, 'real'],
    ['calls back', (_, done) => void setImmediate(() => done(null, dialOther())), 'real'],
    ['does both', (_, done) => ((socket) => (done(null, socket), socket))(dialOther()), 'real'],
    ['fails', (_, done) => void done(Object.assign(new Error(), { code: 'NO' }), undefined as never), 'NO'],
    ['throws', () => net.connect(-1), 'ERR_SOCKET_BAD_PORT'],
  ])('uses a createConnection that %s', async (_, createConnection, outcome) => {
    expect(await expectTheSame(() => textOf(http.get(server.url, { createConnection })))).toBe(outcome)
  })

  test.each<[string, (request: http.ClientRequest) => unknown, http.RequestOptions?]>([
    ['a whole body', (request) => request.setHeader('X-Late', ['1', '2']).end('whole')],
    ['a body in pieces', (request) => (request.write('a'), request.end(Buffer.from('b')))],
    ['no body', (request) => (request.removeHeader('connection'), request.end())],
    ['a user and password', (request) => request.end(), { auth: 'kim:dummy' }],
    ['a list of headers', (request) => request.end('a'), { headers: ['Host', 'app.test', 'A', '1'] as any }],
    [
      'Expect',
      (request) => request.on('continue', () => request.end('a')),
      { headers: { expect: '100-continue' } },
    ],
  ])('reaches the server unchanged with %s', async (_, send, options = {}) => {
    const post = () => {
      const request = http.request(server.url, { method: 'POST', ...options })
      send(request)
      return textOf(request)
    }
    expect(await expectTheSame(post)).toBe('real')
  })

  test('gets the hints, headers and trailers of the server', async () => {
    server.handle = (_, response) => {
      response.sendDate = false
      response.writeProcessing()
      response.writeHead(200, 'Fine', ['X-B', '1', 'x-a', '2', 'X-B', '3']).write('a')
      response.addTrailers({ 'X-Sum': '1' })
      response.end()
    }
    const get = async () => {
      const request = http.get(server.url)
      const [[hint], response] = await Promise.all([once(request, 'information'), responseOf(request)])
      await response.toArray()
      return [hint.statusCode, response.statusMessage, response.rawHeaders, response.rawTrailers]
    }
    expect(await expectTheSame(get)).toEqual([
      102,
      'Fine',
      expect.arrayContaining(['X-B', 'x-a']),
      ['X-Sum', '1'],
    ])
  })

  test.each<[string, typeof server.handle]>([
    ['before the response', (_, response) => void response.destroy()],
    ['in its body', (_, response) => void response.write('half', () => response.destroy())],
  ])('fails when the connection breaks %s', async (_, handle) => {
    server.handle = handle
    expect(await expectTheSame(() => textOf(http.get(server.url)))).toBe('ECONNRESET')
  })

  test('gets a large body that it reads late', async () => {
    server.handle = (_, response) => void response.end(Buffer.alloc(1_000_000))
    const get = async () => {
      const response = await responseOf(http.get(server.url))
      await pause()
      return Buffer.concat(await response.toArray()).length
    }
    expect(await expectTheSame(get)).toBe(1_000_000)
  })

  test('reuses the open connection of its agent', async () => {
    const agent = new http.Agent({ keepAlive: true })
    server.handle = (_, response) => void response.end(String(response.socket!.remotePort))
    await expectTheSame(async () => [await textOf(http.get(server.url, { agent })), await pause(5)])
    agent.destroy()
  })

  test('has the certificates of the global agent, and sees that of the server', async () => {
    const get = async () => {
      const socket = (await responseOf(https.get(secure.url))).resume().socket as TLSSocket
      return [socket.authorized, socket.getPeerCertificate().subject.CN]
    }
    expect(await expectTheSame(get)).toBe('DEPTH_ZERO_SELF_SIGNED_CERT')
    const before = https.globalAgent
    // A session that is resumed shows no certificate.
    https.globalAgent = new https.Agent({ ca: secure.ca, maxCachedSessions: 0 })
    try {
      expect(await expectTheSame(get)).toEqual([true, 'localhost'])
    } finally {
      https.globalAgent = before
    }
  })

  test('can switch protocols', async () => {
    const echo = net.createServer((socket) =>
      socket.once('data', () => {
        socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n')
        socket.pipe(socket)
      }),
    )
    await once(echo.listen(0, '127.0.0.1'), 'listening')
    const { port } = echo.address() as net.AddressInfo
    const talk = async () => {
      const headers = { connection: 'upgrade', upgrade: 'echo' }
      const [, socket] = await once(http.get({ host: '127.0.0.1', port, headers }), 'upgrade')
      socket.write('hello')
      return String(await once(socket, 'data').finally(() => socket.end()))
    }
    expect(await expectTheSame(talk)).toBe('hello')
    await once(echo.close(), 'close')
  })
})

describe('a request that is held and then sent on', () => {
  test('is told to continue once', async () => {
    server.handle = (_, response) => {
      response.writeProcessing()
      response.end()
    }
    stubRequest('PUT', server.url).callsThrough()
    const events: unknown[] = []
    const request = http.request(server.url, { method: 'PUT', headers: { expect: '100-continue' } })
    request.on('information', ({ statusCode }) => events.push(statusCode))
    await textOf(request.on('continue', () => (events.push('continue'), request.end('a'))))
    expect(events).toEqual(['continue', 100, 102])
  })

  test('keeps a body that Node sends without a length, so that the server objects as it would', async () => {
    const status = async () =>
      (
        await responseOf(
          http
            .request(server.url, { method: 'DELETE', agent: false })
            .setHeader('connection', 'keep-alive')
            .end('{}'),
        )
      ).resume().statusCode
    const unwatched = await status()
    stubRequest('DELETE', server.url).callsThrough()
    expect([unwatched, await status()]).toEqual([400, 400])
  })
})

import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { join } from 'node:path'
import tls from 'node:tls'
import { runInThisContext } from 'node:vm'
import { scope } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { viaHttp } from '../support/clients'
import { failureOf, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const secure = useServer({ tls: true })
const tape = useTape()
const portOf = ({ url }: { url: string }) => Number(new URL(url).port)

/** Keeps what is written to it. As a proxy, it grants every tunnel and answers within it by itself. */
const sink = { port: 0, text: '' }
const sockets: net.Socket[] = []
const tcp = net.createServer((socket) => {
  sockets.push(socket.on('error', () => {}))
  socket.on('data', (bytes) => {
    sink.text += bytes
    socket.write(
      `HTTP/1.1 200 OK\r\n${String(bytes).startsWith('CONNECT') ? '' : 'content-length: 0\r\n'}\r\n`,
    )
  })
})
beforeAll(async () => {
  await once(tcp.listen(0, '127.0.0.1'), 'listening')
  sink.port = (tcp.address() as net.AddressInfo).port
})
beforeEach(() => void (sink.text = ''))
afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()))
afterAll(() => void tcp.close())

const REQUEST = 'GET /raw HTTP/1.1\r\nHost: app.test\r\nConnection: close\r\n\r\n'

function dial(port = sink.port) {
  const socket = net.connect(port, '127.0.0.1')
  sockets.push(socket)
  return socket
}

/** The message with which a block fails while no host is allowed. */
const blockedBy = (block: () => Promise<unknown>, allow: string[] = []) =>
  failureOf(() => {
    blockNetwork({ allow })
    return swallowed(block())
  })

describe('HTTP that is written straight to a socket', () => {
  test.each<[string, (socket: net.Socket) => unknown]>([
    ['as text', (socket) => socket.write(REQUEST)],
    ['as bytes, with end', (socket) => socket.end(Buffer.from(REQUEST))],
    ['once connected', (socket) => socket.on('connect', () => socket.write(REQUEST))],
    ['after an empty line', (socket) => socket.write(`\r\n${REQUEST}`)],
    ['letter by letter', (socket) => [...REQUEST].forEach((letter) => socket.write(letter))],
  ])('%s is stopped', async (_, write) => {
    const message = await blockedBy(() => {
      const socket = dial()
      write(socket)
      return once(socket, 'data')
    })
    expect(message).toContain(`GET http://127.0.0.1:${sink.port}/raw was blocked: its host is not allowed.`)
    await pause()
    expect(sink.text).not.toContain('\n')
  })

  test('over TLS is stopped', async () => {
    const message = await blockedBy(() =>
      once(tls.connect({ host: '127.0.0.1', port: portOf(secure), ca: secure.ca }).end(REQUEST), 'data'),
    )
    expect(message).toContain(`GET ${secure.url}/raw was blocked`)
    expect(secure.hits).toEqual([])
  })

  test.each(['connected', 'still connecting'])('is stopped on a socket that was %s before', async (state) => {
    const socket = dial()
    if (state === 'connected') await once(socket, 'connect')
    expect(await blockedBy(() => once(socket.end(REQUEST), 'data'))).toContain('/raw was blocked')
    expect(sink.text).toBe('')
  })

  test('passes to an allowed host, whatever its Host header says', async () => {
    blockNetwork()
    expect(String(await once(dial(portOf(server)).end(REQUEST), 'data'))).toContain('200 OK')
  })

  test('is judged again with each request on its socket', async () => {
    blockNetwork()
    const socket = dial()
    for (const text of ['POST / HTTP/1.1\r\n\r\n', 'a body']) await (socket.write(text), once(socket, 'data'))
    expect(await blockedBy(() => once(socket.end(REQUEST), 'data'))).toContain('/raw was blocked')
  })

  test('does not get past a stub or a cassette to an allowed host', async () => {
    const send = () => swallowed(once(dial().end(REQUEST), 'data'))
    const url = `http://127.0.0.1:${sink.port}/raw`
    expect(await failureOf(() => (stubRequest('GET', url).replies(200), send()))).toContain(
      `it is for the stub GET ${url}, but came by a way that cannot be answered`,
    )
    expect(await failureOf(() => tape.record(send))).toContain('it is for the cassette')
    expect(sink.text).toBe('')
  })
})

test('a Unix socket counts as localhost', async () => {
  const path =
    process.platform === 'win32' ? `\\\\.\\pipe\\callbook-${process.pid}` : join(tape.dir, 'socket')
  const local = http.createServer((_, response) => response.end('local'))
  await once(local.listen(path), 'listening')
  const send = () => once(net.connect(path).end(REQUEST), 'data')
  expect(await blockedBy(send)).toContain('GET http://localhost/raw was blocked')
  blockNetwork()
  expect(String(await send())).toContain('local')
  local.close()
})

test('while a request is being recorded, the same one may pass a proxy in this process, but no other', async () => {
  const send = (path: string) => once(dial().end(`GET ${server.url}${path} HTTP/1.1\r\n\r\n`), 'data')
  server.handle = async (_, response) => {
    await send('/taped')
    await swallowed(send('/other'))
    response.end()
  }
  const message = await failureOf(() => tape.record(() => viaHttp(`${server.url}/taped`)))
  expect(message).toContain('/other was blocked')
  expect(sink.text).toBe(`GET ${server.url}/taped HTTP/1.1\r\n\r\n`)
})

test('another protocol passes, even where it carries the text of a request', async () => {
  blockNetwork({ allow: [] })
  const socket = dial()
  for (const text of ['SET page\r\n', REQUEST]) await (socket.write(text), once(socket, 'data'))
  expect(sink.text).toBe(`SET page\r\n${REQUEST}`)
})

describe.each<[string, () => Promise<net.Socket>]>([
  [
    'on a socket',
    async () => {
      const socket = dial()
      socket.write(`CONNECT ${server.host} HTTP/1.1\r\n\r\n`)
      return once(socket, 'data').then(() => socket)
    },
  ],
  [
    'by node:http',
    async () => {
      const options = { host: '127.0.0.1', port: sink.port, method: 'CONNECT', path: server.host }
      return (await once(http.request(options).end(), 'connect'))[1]
    },
  ],
])('a CONNECT %s', (_, tunnel) => {
  test('is judged by its target, not by its proxy', async () => {
    const message = await blockedBy(tunnel, [`127.0.0.1:${sink.port}`])
    expect(message).toContain(`CONNECT ${server.host} was blocked: its host is not allowed.`)
    expect(sink.text).toBe('')

    blockNetwork({ allow: [server.host] })
    await once((await tunnel()).end(REQUEST), 'data')
    expect(sink.text).toContain('GET /raw')
  })

  test('passes for a request that is being recorded, and no longer', async () => {
    const agent = { addRequest: async (request: http.ClientRequest) => request.onSocket(await tunnel()) }
    blockNetwork({ allow: [] })
    expect((await tape.record(() => viaHttp(server.url, { agent } as any))).status).toBe(200)
    expect(await blockedBy(tunnel)).toContain('was blocked')
  })
})

describe('a copy of undici that is out of reach, as a bundled one is', () => {
  let undici: typeof import('undici')
  beforeAll(() => {
    // So that Node's own copy, and not this one, gives the global dispatcher.
    void runInThisContext('Response')
    const load: NodeJS.Require = runInThisContext('process')
      .getBuiltinModule('node:module')
      .createRequire(__filename)
    const take = () =>
      Object.entries(load.cache).filter(
        ([file]) => /node_modules.undici\b/.test(file) && delete load.cache[file],
      )
    const shared = take()
    undici = load('undici')
    take()
    Object.assign(load.cache, Object.fromEntries(shared))
  })
  const post = () => undici.request(server.url, { dispatcher: new undici.Agent(), method: 'POST', body: 'a' })

  test('is stopped, and gets the violation as its error', async () => {
    let error: any
    const message = await blockedBy(async () => (error = await rejectionOf(post())))
    expect(message).toContain(`POST ${server.url}/ was blocked: its host is not allowed.`)
    expect([error.name, server.hits]).toEqual(['CallbookError', []])
  })

  test('is stopped although its scope has ended before it has a connection', async () => {
    let sent: Promise<unknown>
    expect(() => scope(() => void (blockNetwork({ allow: [] }), (sent = rejectionOf(post()))))).toThrow(
      'was blocked',
    )
    await sent!
    expect(server.hits).toEqual([])
  })

  test('passes to an allowed host', async () => {
    blockNetwork()
    expect(await (await post()).body.text()).toBe('real')
  })
})

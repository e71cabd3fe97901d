// What a cassette needs from the network: to see every request, to stop one, and to get a response whole.
import dns from 'node:dns'
import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { Readable } from 'node:stream'
import { request } from 'undici'
import { partial, scope, stub, timeline } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { clients, json, viaFetch } from '../support/clients'
import { failureOf, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const other = useServer()
const tape = useTape()

const TOKEN = 'tok-5d41402abc4b2a76b971'
const PLACEHOLDER = '__REDACTED_authorization__'

/** The server by a name that is not known to be this machine's. */
const remote = () => server.url.replace('127.0.0.1', 'remote.test')
const { lookup } = dns
beforeAll(() => {
  dns.lookup = ((_: string, options: object, done: never) => lookup('127.0.0.1', options, done)) as never
})
afterAll(() => void (dns.lookup = lookup))

const post = (body: unknown, url = server.url) => request(url, { method: 'POST', body: body as string })

function inPieces(url: string, ...pieces: string[]) {
  const sending = http.request(url, { method: 'POST' })
  for (const piece of pieces) sending.write(piece)
  return once(sending.end(), 'response')
}

function formOf(text: string) {
  const form = new FormData()
  form.append('token', text)
  return form
}

const pastTheTape = (block: () => Promise<unknown>) =>
  tape.replay(() => (blockNetwork({ allow: ['remote.test', '127.0.0.1'] }), block()), { loopback: false })

describe.each<[string, (text: string, url: string) => Promise<unknown>]>([
  ...clients.flatMap(([name, send]): [string, (text: string, url: string) => Promise<unknown>][] => [
    [`a header from ${name}`, (authorization, url) => send(url, { headers: { authorization } })],
    [`a body from ${name}`, (token, url) => send(url, json({ token }))],
  ]),
  [
    'a header that is set late',
    (text, url) => once(http.request(url).setHeader('x-a', text).end(), 'response'),
  ],
  ['two writes', (text, url) => inPieces(url, text.slice(0, 5), text.slice(5))],
  ['a stream', (text, url) => post(Readable.from([text.slice(0, 5), text.slice(5)]), url)],
  ['a form', (text, url) => post(formOf(text), url)],
  [
    'a request written to a socket',
    (text, url) => {
      const socket = net.connect(Number(new URL(url).port), new URL(url).hostname)
      return once(socket.end(`GET / HTTP/1.1\r\nHost: a\r\nAuthorization: ${text}\r\n\r\n`), 'data')
    },
  ],
])('in %s to an allowed host', (_, send) => {
  const received = () => JSON.stringify(server.hits.map(({ headers, body }) => [headers, String(body)]))

  test('a placeholder is stopped, and other text is not', async () => {
    const message = await failureOf(() => pastTheTape(() => swallowed(send(PLACEHOLDER, remote()))))
    expect(message).toContain(PLACEHOLDER)
    await pastTheTape(() => send('harmless text', remote()))
    await pause(5)
    expect(server.hits).toHaveLength(1)
    expect(received()).toContain('harmless text')
  })

  test('a placeholder for this machine is sent, with one warning', async () => {
    await pastTheTape(async () => {
      await send('harmless text', server.url)
      expect(tape.warnings).toEqual([])
      await send(PLACEHOLDER, server.url)
      await send(PLACEHOLDER, server.url)
    })
    expect(tape.warnings).toEqual([expect.stringContaining(`has the placeholder ${PLACEHOLDER}`)])
    expect(received().split(PLACEHOLDER)).toHaveLength(3)
  })
})

test('a placeholder is stopped in a request that a stub passes on', async () => {
  const message = await failureOf(() =>
    pastTheTape(() => {
      stubRequest('POST', remote()).callsThrough()
      return swallowed(post(PLACEHOLDER, remote()))
    }),
  )
  expect([message.includes(PLACEHOLDER), server.hits]).toEqual([true, []])
})

test.each(clients)('a credential that %s sends past the cassette is hidden in it', async (_, send) => {
  server.handle = (_, response) => void response.end(TOKEN)
  await tape.record(async () => {
    await viaFetch(server.url)
    await tape.replay(
      () => (blockNetwork(), send(other.url, { headers: { authorization: `Bearer ${TOKEN}` } })),
      {
        loopback: false,
      },
    )
  })
  expect([other.hits.length, tape.text().includes(TOKEN)]).toEqual([1, false])
})

test.each([
  [
    'node:http',
    async () => {
      const [response] = await once(http.get(server.url), 'response')
      return [(await response.toArray()).join(''), response.trailers['x-sum']]
    },
  ],
  [
    'undici',
    async () => {
      const { body, trailers } = await request(server.url)
      return [await body.text(), trailers['x-sum']]
    },
  ],
])('trailers reach %s in a recording and in its replay', async (_, get) => {
  server.handle = (_, response) => {
    response.write('a')
    response.addTrailers({ 'X-Sum': '1' })
    response.end()
  }
  expect([await tape.record(get), await tape.replay(get)]).toEqual([
    ['a', '1'],
    ['a', '1'],
  ])
})

test('a network error keeps its name', async () => {
  server.handle = (_, response) => void response.destroy()
  const nameOfError = async () => (await rejectionOf(request(server.url))).name
  expect([await tape.record(nameOfError), await tape.replay(nameOfError)]).toEqual([
    'SocketError',
    'SocketError',
  ])
})

describe('a secret too long to be printed whole is hidden', () => {
  const KEY = `hush${'0123456789'.repeat(40)}`
  const messageOf = (block: () => Promise<unknown>) =>
    failureOf(() =>
      tape.replay(() => (blockNetwork({ allow: [] }), swallowed(block())), {
        loopback: false,
        redact: { KEY },
      }),
    )

  test.each<[string, () => Promise<unknown>]>([
    ['a URL', () => viaFetch(`${server.url}/${KEY}`)],
    [
      'a field that was sent',
      () => (
        stubRequest('POST', server.url, { body: { keys: ['a'] } }),
        viaFetch(server.url, json({ keys: [KEY] }))
      ),
    ],
    ['a field that was wanted', () => (stubRequest('POST', server.url, { body: KEY }), post('other'))],
    ['a request that has no answer', () => (stubRequest('POST', server.url), post(KEY))],
    [
      'a request that misses a rule',
      () => (
        stubRequest('POST', server.url)
          .when(partial({ body: 'b' }))
          .replies(200),
        post(KEY)
      ),
    ],
    [
      'an unmet expectation',
      () => (
        stubRequest('POST', server.url)
          .replies(200)
          .expects(partial({ body: KEY })),
        post('other')
      ),
    ],
    ['the name of a stub', async () => void stubRequest('GET', `${server.url}/${KEY}`).expects()],
    ['a call to another double', async () => void stub('log').expects(new URL(`${server.url}/${KEY}`))],
    [
      'an answer that is no reply',
      () => (stubRequest('POST', server.url).does(() => KEY as never), post('')),
    ],
    [
      'a piece that is no text',
      () => (
        stubRequest('POST', server.url).replies(200, Readable.from([{ KEY }])),
        post('').then(({ body }) => body.text())
      ),
    ],
  ])('in %s', async (_, block) => {
    const message = await messageOf(block)
    expect(message).toContain('__REDACTED_KEY__')
    expect(message).not.toContain('hush')
  })

  test('in bytes', async () => {
    const error = await rejectionOf(
      tape.replay(
        () => {
          blockNetwork({ allow: [] })
          stubRequest('POST', server.url, { body: Buffer.from([0, 1]) })
          return post(Buffer.from(`\0${KEY}`))
        },
        { loopback: false, redact: { KEY } },
      ),
    )
    expect(error.message).toContain('differs at body')
    expect(JSON.stringify(error.actual)).not.toMatch(/hush|104,\s*117,\s*115|68 75 73/)
  })

  test.each<[string, unknown]>([
    ['text', { KEY }],
    ['a key', { [KEY]: 1 }],
    ['bytes', Buffer.from(KEY)],
    ['a URL', new URL(`http://127.0.0.1/${KEY}`)],
  ])('in the diff and the values of a failure, as %s', async (_, value) => {
    const error = await rejectionOf(
      tape.replay(
        async () => {
          const log = stub<(value: unknown) => void>('log')
          log.expects({ other: 1 })
          log(value)
        },
        { redact: { KEY } },
      ),
    )
    expect(error.message).toContain('Unexpected call')
    expect(JSON.stringify([error.message, error.actual])).not.toMatch(/hush|104,/)
  })

  test('where two long strings are shown from the place at which they part', async () => {
    const start = `${'x'.repeat(100)}${KEY}`
    const block = async () => {
      const log = stub<(text: string) => void>('log')
      log.expects(`${start}a`)
      log(`${start}b`)
    }
    const { message } = await rejectionOf(tape.replay(block, { redact: { KEY } }))
    expect(message).toContain('Argument 1 differs')
    expect(message).not.toContain(KEY.slice(-12))
  })

  test('but not in a timeline, which a test compares, nor once the cassette has ended', async () => {
    const log = stub<(text: string) => void>('log')
    await tape.replay(async () => (log(KEY), expect(timeline(log)).toContain(KEY)), { redact: { KEY } })
    expect(await failureOf(() => scope(() => void log.expects(KEY)))).toContain('hush')
  })

  test('and two that get one placeholder are still told apart', async () => {
    const message = await messageOf(() => {
      stubRequest('POST', server.url, { body: '__REDACTED_KEY__' })
      return post(KEY)
    })
    expect(message).toContain('received "__REDACTED_KEY__ (another value)"')
  })
})

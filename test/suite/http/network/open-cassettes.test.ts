// What a cassette needs from the network: to see every request, to stop one, and to get a response whole.
import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { Readable } from 'node:stream'
import { request } from 'undici'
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

const post = (body: unknown) => request(server.url, { method: 'POST', body: body as string })

function inPieces(...pieces: string[]) {
  const sending = http.request(server.url, { method: 'POST' })
  for (const piece of pieces) sending.write(piece)
  return once(sending.end(), 'response')
}

function formOf(text: string) {
  const form = new FormData()
  form.append('token', text)
  return form
}

describe.each<[string, (text: string) => Promise<unknown>]>([
  ...clients.flatMap(([name, send]): [string, (text: string) => Promise<unknown>][] => [
    [`a header from ${name}`, (authorization) => send(server.url, { headers: { authorization } })],
    [`a body from ${name}`, (token) => send(server.url, json({ token }))],
  ]),
  [
    'a header that is set late',
    (text) => once(http.request(server.url).setHeader('x-a', text).end(), 'response'),
  ],
  ['two writes', (text) => inPieces(text.slice(0, 5), text.slice(5))],
  ['a stream', (text) => post(Readable.from([text.slice(0, 5), text.slice(5)]))],
  ['a form', (text) => post(formOf(text))],
  [
    'a request written to a socket',
    (text) => {
      const socket = net.connect(Number(new URL(server.url).port), '127.0.0.1')
      return once(socket.end(`GET / HTTP/1.1\r\nHost: a\r\nAuthorization: ${text}\r\n\r\n`), 'data')
    },
  ],
])('in %s to an allowed host', (_, send) => {
  test('a placeholder is stopped, and other text is not', async () => {
    const message = await failureOf(() =>
      tape.replay(() => swallowed(send(PLACEHOLDER)), { loopback: false }),
    )
    expect(message).toContain(PLACEHOLDER)
    await tape.replay(() => send('harmless text'), { loopback: false })
    await pause(5)
    expect(server.hits).toHaveLength(1)
    expect(JSON.stringify([server.hits[0].headers, String(server.hits[0].body)])).toContain('harmless text')
  })
})

test('a placeholder is stopped in a request that a stub passes on', async () => {
  const message = await failureOf(() => {
    tape.use({ mode: 'replay', loopback: false })
    stubRequest('POST', server.url).callsThrough()
    return swallowed(post(PLACEHOLDER))
  })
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

  test('and two that get one placeholder are still told apart', async () => {
    const message = await messageOf(() => {
      stubRequest('POST', server.url, { body: '__REDACTED_KEY__' })
      return post(KEY)
    })
    expect(message).toContain('received "__REDACTED_KEY__ (another value)"')
  })
})

import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { useCassette } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { viaAxios, viaFetch, viaHttp } from '../support/clients'
import { failureOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()
const matchOn = ['method', 'path', 'query', 'body'] as const
const use = (name: string) => useCassette(name, { dir: 'exports', mode: 'replay', loopback: true, matchOn })

afterEach(() => expect(server.hits.filter(({ url }) => url !== '/new')).toEqual([]))

describe.each([
  ['fetch', viaFetch],
  ['node:http', viaHttp],
  ['axios', viaAxios],
])('%s', (_, send) => {
  test.each([
    'version-1.1',
    'byte-order-mark',
    'crlf',
    'utf-16le',
    'utf-16be',
    'utf-16le-unmarked',
    'base64',
    'base64-still-gzipped',
    'stale-encoding',
    'stale-zstd',
    'stale-charset',
    'pseudo-headers',
    'joined-headers',
    'fragment',
    'no-body-text',
    'status-0',
    'status-101',
    'status-304',
    'bad-content',
  ])('replays an export with the quirk %s', async (name) => {
    use(name)
    expect(await send(server.url)).toMatchObject({ status: 200, text: 'café' })
  })

  test('gets values that were joined by newlines as repeated headers', async () => {
    use('joined-headers')
    expect((await send(server.url)).headers).toMatchObject({
      'set-cookie': ['a=1', 'b=2'],
      vary: 'origin, accept',
    })
  })
})

test('headers that describe the body as it once was are put right', async () => {
  use('stale-encoding')
  expect((await viaHttp(server.url)).headers).toEqual({ 'content-length': '5', 'content-type': 'text/plain' })
  use('stale-charset')
  expect((await viaHttp(server.url)).headers['content-type']).toBe('text/plain; charset=utf-8')
})

test('no text is no body, where the size says so or it is a redirect', async () => {
  use('no-body-text')
  expect(await viaFetch(`${server.url}/empty`)).toMatchObject({ status: 200, text: '' })
  expect(await (await fetch(`${server.url}/moved`)).text()).toBe('café')
})

test('a 304 stays one for a client that has a copy', async () => {
  use('status-304')
  expect((await viaHttp(server.url, { headers: { 'If-None-Match': '"1"' } })).status).toBe(304)
})

test('a form that is given only as params matches', async () => {
  use('form-params')
  const upload = new FormData()
  upload.append('note', new Blob(['hi'], { type: 'text/plain' }), 'a.txt')
  expect(
    (await fetch(`${server.url}/login`, { method: 'POST', body: new URLSearchParams({ user: 'k m' }) }))
      .status,
  ).toBe(200)
  expect((await fetch(`${server.url}/upload`, { method: 'POST', body: upload })).status).toBe(200)
})

test.each([
  ['no-body-text', '/left-out', 'entry 2, but its body was left out of the export'],
  ['no-body-text', '/length-only', 'entry 3, but its body was left out of the export'],
  ['status-0', '/blocked', 'entry 2, but it never got a response (status 0, net::ERR_BLOCKED_BY_CLIENT)'],
  ['status-0', '/pending', 'entry 3, but it never got a response (status 0)'],
  ['status-101', '/socket', 'entry 2, but it switches protocols'],
  ['status-101', '/early', 'entry 3, but its status, 103, is not that of a final response'],
  ['status-304', '/uncached', 'entry 2, but it is a 304 without the body'],
  ['bad-content', '/not-base64', 'entry 2, but its body is marked as base64, but is not'],
  ['bad-content', '/hex', 'entry 3, but its body is in the unknown encoding "hex"'],
  ['bad-content', '/object', 'entry 4, but its content.text is not a string'],
])('in %s, %s is an error once it is asked for', async (name, path, cause) => {
  const message = await failureOf(() => {
    use(name)
    return swallowed(fetch(server.url + path))
  })
  expect(message).toContain(`${name}.har`)
  expect(message).toContain(cause)
})

test('appending to an export keeps what it had', async () => {
  copyFileSync(join(__dirname, 'exports', 'utf-16le.har'), tape.path)
  await tape.run({ mode: 'append', matchOn }, () => viaFetch(`${server.url}/new`))
  expect(JSON.parse(tape.text()).log.creator.name).toBe('handmade')
  expect(tape.entries().map(({ response }) => response.content.text)).toEqual(['café', 'real'])
})

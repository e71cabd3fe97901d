import { EventEmitter } from 'node:events'
import { PassThrough, Readable } from 'node:stream'
import * as undici from 'undici'
import { scope, waitForCall } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { failureOf, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const other = useServer()
const tape = useTape()

const textOf = async (response: Promise<undici.Dispatcher.ResponseData>) => (await response).body.text()

describe.each<[string, () => undici.Dispatcher]>([
  ['the global dispatcher', () => undici.getGlobalDispatcher()],
  ['an agent', () => new undici.Agent()],
  ['a pool', () => new undici.Pool(server.url)],
  ['a client', () => new undici.Client(server.url)],
  ['a retrying agent', () => new undici.RetryAgent(new undici.Agent())],
])('%s that was kept from before', (_, make) => {
  let dispatcher: undici.Dispatcher
  beforeEach(() => void (dispatcher = make()))
  const get = () => textOf(undici.request(server.url, { dispatcher }))

  test('is stubbed, blocked, and recorded once', async () => {
    expect(await scope(() => (stubRequest('GET', server.url).replies(200, 'stub'), get()))).toBe('stub')
    expect(await failureOf(() => (blockNetwork({ allow: [] }), swallowed(get())))).toContain(
      'no stub answers',
    )
    expect([await tape.record(get), await tape.replay(get)]).toEqual(['real', 'real'])
    expect([server.hits.length, tape.entries().length]).toEqual([1, 1])
  })
})

describe('a redirect that undici follows by itself', () => {
  const follow = () => textOf(undici.request(server.url, { maxRedirections: 1 }))
  beforeEach(() => {
    server.handle = (_, response) => void response.writeHead(302, { location: other.url }).end()
  })

  test('goes from stub to stub', async () => {
    stubRequest('GET', server.url).replies(302, '', { headers: { location: other.url } })
    stubRequest('GET', other.url).replies(200, 'stub')
    expect(await follow()).toBe('stub')
  })

  test('is blocked where it leaves the allowed hosts', async () => {
    const message = await failureOf(() => (blockNetwork({ allow: [server.host] }), swallowed(follow())))
    expect(message).toContain(`GET ${other.url}/ was blocked`)
    expect(other.hits).toEqual([])
  })
})

describe('a request that a stub passes on', () => {
  test.each<[string, () => unknown]>([
    ['text', () => 'whole'],
    ['a stream', () => Readable.from(['a', 'b'])],
    ['a stream that has ended', () => new PassThrough().end('ended')],
    ['a Blob', () => new Blob(['a,b'], { type: 'text/csv' })],
    ['nothing', () => undefined],
  ])('reaches the server unchanged with %s as its body', async (_, body) => {
    const headers = { 'X-Tag': ['a', 'b'] }
    const post = () => textOf(undici.request(server.url, { method: 'POST', headers, body: body() as string }))
    await post()
    await scope(() => (stubRequest('POST', server.url).callsThrough(), post()))
    expect(server.hits[1]).toEqual(server.hits[0])
  })

  test('does not wait for another one to the same origin', async () => {
    const waiting: (() => void)[] = []
    server.handle = (_, response) => {
      if (waiting.push(() => response.end('both')) === 2) waiting.forEach((end) => end())
    }
    stubRequest('GET', server.url).callsThrough()
    const get = async () => (await fetch(server.url)).text()
    expect(await Promise.all([get(), get()])).toEqual(['both', 'both'])
  })

  test('is not sent if it is aborted while it waits for its connection', async () => {
    const controller = new AbortController()
    const connector = undici.buildConnector({})
    const dispatcher = new undici.Agent({ connect: (...args) => (controller.abort(), connector(...args)) })
    stubRequest('GET', server.url).callsThrough()
    const error = await rejectionOf(undici.request(server.url, { dispatcher, signal: controller.signal }))
    expect([error.name, server.hits]).toEqual(['AbortError', []])
  })
})

test('a dispatcher that was composed under earlier stubs follows the current ones', async () => {
  const dispatcher = scope(() => (blockNetwork({ allow: [] }), new undici.Pool(server.url).compose([])))
  const get = () => textOf(undici.request(server.url, { dispatcher }))
  expect(await get()).toBe('real')
  stubRequest('GET', server.url).replies(200, 'stub')
  expect(await get()).toBe('stub')
})

test('an abort without a reason gives undici’s own error', async () => {
  const slow = stubRequest('GET', server.url).hangs()
  const signal = new EventEmitter()
  const response = rejectionOf(undici.stream(server.url, { method: 'GET', signal }, () => new PassThrough()))
  await waitForCall(slow)
  signal.emit('abort')
  expect(await response).toBeInstanceOf(undici.errors.RequestAbortedError)
  expect(await response).toMatchObject({ name: 'AbortError', code: 'UND_ERR_ABORTED' })
})

test('a closed client, and a request without a path, are refused as ever', async () => {
  stubRequest('GET', server.url).replies(200)
  const client = new undici.Client(server.url)
  expect((await rejectionOf(client.request({ method: 'GET' } as any))).code).toBe('UND_ERR_INVALID_ARG')
  await client.close()
  expect((await rejectionOf(client.request({ method: 'GET', path: '/' }))).code).toBe('UND_ERR_DESTROYED')
  expect(await textOf(undici.request(server.url))).toBe('')
})

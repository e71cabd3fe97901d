import http from 'node:http'
import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import axios from 'axios'
import * as undici from 'undici'
import { calls, scope } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { clients, json, viaFetch, viaHttp, viaHttps } from '../support/clients'
import { failureOf, isPending, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const secure = useServer({ tls: true })
const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))
const reset = () => Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' })
const requestOf = (stub: any): any => calls(stub)[0]!.args[0]

describe.each(clients)('%s', (_, send) => {
  test('gets a JSON reply, and the server nothing', async () => {
    stubRequest('GET', `${server.url}/users/:id`).replies(201, { name: 'Kim' })
    const { status, headers, text } = await send(`${server.url}/users/7`)
    expect([status, headers['content-type'], headers['content-length'], text]).toEqual([
      201,
      'application/json',
      '14',
      '{"name":"Kim"}',
    ])
    expect(server.hits).toEqual([])
  })

  test('reaches the stub as plain data', async () => {
    const update = stubRequest('put', `${server.url}/users/:id`).replies(204)
    const url = `${server.url}/users/k%C3%AFm?tag=a&tag=b&q=x+y`
    await send(url, json({ age: 30 }, 'PUT'))
    expect(update).toHaveBeenCalledWith({
      method: 'PUT',
      url,
      params: { id: 'kïm' },
      query: { tag: ['a', 'b'], q: 'x y' },
      headers: expect.objectContaining({ 'content-type': 'application/json' }),
      body: { age: 30 },
    })
  })

  test('sends and receives bytes unchanged', async () => {
    stubRequest('POST', `${server.url}/echo`).does(({ body }) => ({ status: 200, body }))
    const { body } = await send(`${server.url}/echo`, { method: 'POST', body: everyByte })
    expect(body.equals(everyByte)).toBe(true)
  })

  test.each(['gzip', 'br', 'deflate'])(
    'gets text compressed with %s when the headers say so',
    async (coding) => {
      stubRequest('GET', server.url).replies(200, 'squeezed', { headers: { 'content-encoding': coding } })
      expect((await send(server.url)).text).toBe('squeezed')
    },
  )

  test('gets bytes that are compressed already as they are', async () => {
    stubRequest('GET', server.url).replies(200, gzipSync('once'), { headers: { 'content-encoding': 'gzip' } })
    expect((await send(server.url)).text).toBe('once')
  })

  test('has a compressed request body unpacked for the stub', async () => {
    stubRequest('POST', server.url, { body: { n: 1 } }).replies(202)
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' }
    expect((await send(server.url, { method: 'POST', headers, body: gzipSync('{"n":1}') })).status).toBe(202)
  })

  test('gets repeated headers', async () => {
    stubRequest('GET', server.url).replies(200, '', { headers: { 'set-cookie': ['a=1', 'b=2'] } })
    expect((await send(server.url)).headers['set-cookie']).toEqual(['a=1', 'b=2'])
  })

  test('gets the headers but not the body for HEAD', async () => {
    stubRequest('HEAD', server.url).replies(200, 'twelve bytes')
    const { headers, text } = await send(server.url, { method: 'HEAD' })
    expect([headers['content-length'], text]).toEqual(['12', ''])
  })

  test('gets a streamed reply', async () => {
    stubRequest('GET', server.url).does(() => ({
      status: 200,
      body: Readable.from(['a', '', Buffer.from('b')]),
    }))
    expect((await send(server.url)).text).toBe('ab')
  })

  test('fails when a streamed reply breaks off', async () => {
    stubRequest('GET', server.url).does(() => ({
      status: 200,
      body: (async function* () {
        yield 'half'
        await pause(5)
        throw reset()
      })(),
    }))
    await rejectionOf(send(server.url))
  })

  test('gets a fault with its code', async () => {
    stubRequest('GET', server.url).rejects(reset())
    const error = await rejectionOf(send(server.url))
    expect(error.code ?? error.cause.code).toBe('ECONNRESET')
    expect(server.hits).toEqual([])
  })

  test('ends a hanging request by its abort', async () => {
    const slow = stubRequest('GET', server.url).hangs()
    const controller = new AbortController()
    const response = send(server.url, { signal: controller.signal })
    expect(await isPending(response)).toBe(true)
    controller.abort()
    expect((await rejectionOf(response)).name).toMatch(/^(AbortError|CanceledError)$/)
    await pause(5)
    expect(calls(slow)[0]!.outcome).toBe('rejected')
  })

  test('is blocked without a stub, even if it handles the error', async () => {
    const message = await failureOf(async () => {
      blockNetwork({ allow: [] })
      await swallowed(send(`${server.url}/pay`, json({})))
    })
    expect(message).toContain(`POST ${server.url}/pay was blocked`)
    await pause()
    expect(server.hits).toEqual([])
  })

  test('reaches an allowed host with its body whole, past a stub that wants another', async () => {
    stubRequest('POST', server.url, { body: 'other' }).replies(200, 'stub')
    expect((await send(server.url, { method: 'POST', body: everyByte })).text).toBe('real')
    expect(server.hits[0]!.body.equals(everyByte)).toBe(true)
  })

  test('reaches the server again once the scope has ended', async () => {
    await scope(async () => {
      stubRequest('GET', server.url).replies(200, 'stub')
      expect((await send(server.url)).text).toBe('stub')
    })
    expect((await send(server.url)).text).toBe('real')
  })
})

describe('https', () => {
  test.each([
    ['node:https', viaHttps],
    ['fetch', viaFetch],
  ])('%s is answered without a handshake', async (_, send) => {
    stubRequest('GET', `${secure.url}/x`).replies(200, 'stub')
    expect((await send(`${secure.url}/x`)).text).toBe('stub')
    expect(secure.hits).toEqual([])
  })

  test('an allowed request still has its certificate checked', async () => {
    blockNetwork()
    expect((await viaHttps(secure.url, { ca: secure.ca })).text).toBe('real')
    expect((await rejectionOf(viaHttps(secure.url))).code).toBe('DEPTH_ZERO_SELF_SIGNED_CERT')
  })

  test('a blocked request is not sent', async () => {
    const message = await failureOf(() => {
      blockNetwork({ allow: [] })
      return viaHttps(secure.url, { ca: secure.ca })
    })
    expect(message).toContain('was blocked')
    expect(secure.hits).toEqual([])
  })
})

describe('faults take the form of each client', () => {
  test('fetch: a TypeError with the fault as its cause', async () => {
    const fault = reset()
    stubRequest('GET', server.url).rejects(fault)
    const error = await rejectionOf(fetch(server.url))
    expect([error.name, error.message]).toEqual(['TypeError', 'fetch failed'])
    expect(error.cause).toBe(fault)
  })

  test('node:http: one error event', async () => {
    const fault = reset()
    stubRequest('GET', server.url).throws(fault)
    const errors: unknown[] = []
    await new Promise((resolve) =>
      http
        .get(server.url)
        .on('error', (error) => errors.push(error))
        .on('close', resolve),
    )
    await pause()
    expect(errors).toHaveLength(1)
    expect(errors[0]).toBe(fault)
  })
})

describe('a hanging request ends by the timeout of', () => {
  beforeEach(() => void stubRequest('GET', server.url).hangs())

  test('AbortSignal.timeout', async () => {
    expect((await rejectionOf(fetch(server.url, { signal: AbortSignal.timeout(10) }))).name).toBe(
      'TimeoutError',
    )
  })

  test.each([0, 5])('axios with maxRedirects %d', async (maxRedirects) => {
    const error = await rejectionOf(axios.get(server.url, { timeout: 10, maxRedirects, proxy: false }))
    expect(error.message).toBe('timeout of 10ms exceeded')
  })

  test.each([
    ['the timeout option', () => http.get(server.url, { timeout: 10 })],
    ['request.setTimeout', () => http.get(server.url).setTimeout(10)],
  ])('%s', async (_, start) => {
    const request = start()
    request.on('timeout', () => request.destroy(new Error('too slow')))
    expect(await new Promise((resolve) => request.on('error', resolve))).toMatchObject({
      message: 'too slow',
    })
  })
})

describe('redirects are followed from stub to stub', () => {
  beforeEach(() => {
    stubRequest('POST', `${server.url}/old`).replies(307, undefined, { headers: { location: '/new' } })
    stubRequest('POST', `${server.url}/new`, { body: { n: 1 } }).replies(200, 'moved')
  })

  test('by fetch', async () => {
    const response = await fetch(`${server.url}/old`, json({ n: 1 }) as RequestInit)
    expect([response.redirected, response.url, await response.text()]).toEqual([
      true,
      `${server.url}/new`,
      'moved',
    ])
  })

  test('by axios', async () => {
    expect((await axios.post(`${server.url}/old`, { n: 1 }, { proxy: false })).data).toBe('moved')
  })
})

describe('forms', () => {
  const form = () => {
    const data = new FormData()
    data.append('tïtle', 'a "b"')
    data.append('tag', 'x')
    data.append('tag', 'y')
    data.append('photo', new Blob([everyByte], { type: 'image/png' }), 'me "1".png')
    return data
  }

  test.each([
    ['fetch', () => fetch(server.url, { method: 'POST', body: form() })],
    ['axios', () => axios.post(server.url, form(), { proxy: false })],
    ['undici.request', () => undici.request(server.url, { method: 'POST', body: form() as any })],
  ])('a multipart form from %s is parsed', async (_, post) => {
    const upload = stubRequest('POST', server.url).replies(204)
    await post()
    expect(requestOf(upload).body).toEqual({
      tïtle: 'a "b"',
      tag: ['x', 'y'],
      photo: { filename: 'me "1".png', type: 'image/png', data: everyByte },
    })
  })

  test('a URL-encoded form is parsed', async () => {
    const login = stubRequest('POST', server.url).replies(204)
    await fetch(server.url, { method: 'POST', body: new URLSearchParams({ user: 'k m&' }) })
    expect(requestOf(login).body).toEqual({ user: 'k m&' })
  })

  test.each([
    ['application/json', '{broken'],
    ['text/plain', '{"looks":"like JSON"}'],
    ['multipart/form-data; boundary="b"', '--b\r\ncut off'],
    ['multipart/form-data; boundary=b', '--b\r\n\r\nno name\r\n--b--'],
  ])('a body that is not the data that %s promises stays text', async (type, body) => {
    const post = stubRequest('POST', server.url).replies(204)
    await viaFetch(server.url, {
      method: 'POST',
      headers: { 'content-type': type, 'content-encoding': 'gzip' },
      body,
    })
    expect(requestOf(post).body).toBe(body)
  })
})

describe('node:http', () => {
  test('keeps the spelling and order of reply headers', async () => {
    stubRequest('GET', server.url).replies(200, undefined, {
      headers: [
        ['X-B', '1'],
        ['x-a', '2'],
        ['X-B', '3'],
      ],
    })
    const response = await new Promise<http.IncomingMessage>((resolve) => http.get(server.url, resolve))
    expect(response.resume().rawHeaders.slice(0, 6)).toEqual(['X-B', '1', 'x-a', '2', 'X-B', '3'])
  })

  test('may send a body with GET, and headers as a list', async () => {
    const search = stubRequest('GET', server.url).replies(204)
    await viaHttp(server.url, { headers: ['content-length', '4', 'X-Id', '7'] as any, body: 'find' })
    expect(requestOf(search)).toMatchObject({ body: 'find', headers: { 'x-id': '7' } })
  })

  test('is told to continue when it waits for that', async () => {
    stubRequest('PUT', server.url, { body: 'big' }).replies(201)
    const request = http.request(server.url, { method: 'PUT', headers: { expect: '100-continue' } })
    request.on('continue', () => request.end('big'))
    const response = await new Promise<http.IncomingMessage>((resolve) => request.on('response', resolve))
    expect(response.resume().statusCode).toBe(201)
  })

  test('does not take a path that starts with two slashes for a host', async () => {
    stubRequest('GET', `${server.url}//twice`).replies(200, 'stub')
    expect((await viaHttp(`${server.url}//twice`)).text).toBe('stub')
  })

  test('does not reuse a connection that was open before the stub', async () => {
    const agent = new http.Agent({ keepAlive: true })
    await viaHttp(server.url, { agent } as any)
    stubRequest('GET', server.url).replies(200, 'stub')
    expect((await viaHttp(server.url, { agent } as any)).text).toBe('stub')
    agent.destroy()
  })
})

describe('undici', () => {
  test('takes the query option, and a Blob', async () => {
    stubRequest('POST', `${server.url}/?page=2`, {
      body: 'a,b',
      headers: { 'content-type': 'text/csv' },
    }).replies(201)
    const options = { method: 'POST' as const, query: { page: 2 }, headers: { 'content-type': 'text/csv' } }
    expect(
      (await undici.request(server.url, { ...options, body: new Blob(['a,b']) as any })).statusCode,
    ).toBe(201)
  })

  test('stops a streamed reply when the client leaves', async () => {
    let isClosed = false
    async function* ticks() {
      try {
        for (;;) yield await pause(1).then(() => 'tick')
      } finally {
        isClosed = true
      }
    }
    stubRequest('GET', server.url).replies(200, ticks())
    const reader = (await fetch(server.url)).body!.getReader()
    await reader.read()
    await reader.cancel()
    await pause()
    expect(isClosed).toBe(true)
  })

  test('takes from an endless stream only as fast as the client reads', async () => {
    let pieces = 0
    function* endless() {
      for (; ; pieces++) yield Buffer.alloc(64 * 1024)
    }
    stubRequest('GET', server.url).replies(200, endless())
    const { body } = await undici.request(server.url)
    await pause()
    expect(pieces).toBeLessThan(10)
    for await (const piece of body) if (piece && pieces > 50) break
  })

  test('tells a handler of the error that it throws at the end, which is how retries start', async () => {
    stubRequest('GET', server.url).replies(503)
    const again = new Error('again')
    const error = await new Promise((onError) =>
      undici.getGlobalDispatcher().dispatch(
        { origin: server.url, path: '/', method: 'GET' },
        {
          onConnect() {},
          onHeaders: () => true,
          onComplete() {
            throw again
          },
          onError,
        },
      ),
    )
    expect(error).toBe(again)
  })

  describe('the handler protocol of version 7', () => {
    const dispatch = (onStart: (controller: any) => void = () => {}) =>
      new Promise((resolve, reject) => {
        const seen: unknown[] = []
        undici.getGlobalDispatcher().dispatch({ origin: server.url, path: '/', method: 'GET' }, {
          onRequestStart: onStart,
          onResponseStart: (_: unknown, status: number, headers: any) => seen.push(status, headers['x-tag']),
          onResponseData: (_: unknown, chunk: Buffer) => seen.push(String(chunk)),
          onResponseEnd: () => resolve(seen),
          onResponseError: (_: unknown, error: Error) => reject(error),
        } as any)
      })

    test('is answered', async () => {
      stubRequest('GET', server.url).replies(200, 'new', { headers: { 'X-Tag': ['a', 'b'] } })
      expect(await dispatch()).toEqual([200, ['a', 'b'], 'new'])
    })

    test('can pause', async () => {
      stubRequest('GET', server.url).replies(200, 'new')
      let controller: any
      const response = dispatch((given) => (controller = given).pause())
      expect(await isPending(response)).toBe(true)
      controller.resume()
      expect(await response).toEqual([200, undefined, 'new'])
    })

    test('can abort', async () => {
      const get = stubRequest('GET', server.url).replies(200)
      await expect(dispatch((controller) => controller.abort(new Error('no')))).rejects.toThrow('no')
      expect(get).not.toHaveBeenCalled()
    })
  })
})

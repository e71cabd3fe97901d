import http from 'node:http'
import { Readable } from 'node:stream'
import {
  anyArgs,
  call,
  calls,
  configure,
  inOrder,
  matching,
  partial,
  resolved,
  scope,
  stub,
  timeline,
  waitForCall,
} from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'
import { json, viaFetch, viaHttp, type Sent } from '../support/clients'
import { failureOf, isPending, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const other = useServer()
const get = async (path = '/', sent?: Sent) => (await viaFetch(server.url + path, sent)).text
const form = (body: string): Sent => ({
  method: 'POST',
  headers: { 'content-type': 'application/x-www-form-urlencoded' },
  body,
})

describe('the URL', () => {
  test.each([
    ['/users/:id', '/users/7?any=query', { id: '7' }],
    ['/:org/:repo.json', '/a%2Fb/c.d.json', { org: 'a/b', repo: 'c.d' }],
    ['/models/small:generate', '/models/small:generate', {}],
    ['/café au lait', '/caf%c3%a9%20au%20lait', {}],
    ['/:bad', '/%zz', { bad: '%zz' }],
  ])('%s matches %s', async (pattern, path, params) => {
    const route = stubRequest('GET', server.url + pattern).replies(200)
    await get(path)
    expect(route).toHaveBeenCalledWith(expect.objectContaining({ params }))
  })

  test.each([
    ['/users/:id', '/users/'],
    ['/users/:id', '/users/7/posts'],
    ['/users/:id.json', '/users/7.xml'],
    ['/users', '/users/'],
    ['/users', '/Users'],
    ['/a.c', '/abc'],
    ['/models/small:generate', '/models/small:embed'],
  ])('%s does not match %s', async (pattern, path) => {
    stubRequest('GET', server.url + pattern).replies(200, 'stub')
    expect(await get(path)).toBe('real')
  })

  test('includes the port, and may be a URL object', async () => {
    stubRequest('GET', new URL(other.url)).replies(200, 'stub')
    expect([await get(), (await viaFetch(other.url)).text]).toEqual(['real', 'stub'])
  })

  test('may be a RegExp, with or without the query, whose groups are the params', async () => {
    stubRequest('GET', /\/users\/(?<id>[^/?]+)(?<rest>\/x)?$/g).does(({ params }) => ({
      status: 200,
      body: params,
    }))
    stubRequest('GET', /\?debug=1/).replies(200, 'debug')
    expect([
      await get('/users/a%20b'),
      await get('/users/8?x=1'),
      await get('/?debug=1'),
      await get('/users'),
    ]).toEqual(['{"id":"a b"}', '{"id":"8"}', 'debug', 'real'])
  })
})

describe('conditions', () => {
  const bytes = new Uint8Array([0, 255])

  test.each<[object, [string, Sent?], [string, Sent?]]>([
    [{ query: { full: 1, on: true } }, ['/?x=y&full=1&on=true'], ['/?full=2&on=true']],
    [{ query: { tag: ['a', 'b'] } }, ['/?tag=a&tag=b'], ['/?tag=a']],
    [{ query: { tag: ['a'] } }, ['/?tag=a'], ['/?tag=a&tag=b']],
    [{ query: { page: undefined } }, ['/'], ['/?page=']],
    [{ query: { id: expect.stringMatching(/^\d+$/) } }, ['/?id=12'], ['/?id=x']],
    [{ headers: { 'X-Version': 2 } }, ['/', { headers: { 'x-VERSION': '2' } }], ['/']],
    [
      { body: { user: { name: 'Kim' } } },
      ['/', json({ user: { name: 'Kim', age: 3 }, n: 1 })],
      ['/', json({ user: { name: 'Lee' } })],
    ],
    [{ body: { n: 1 } }, ['/', json({ n: 1 })], ['/', json({ n: '1' })]],
    [{ body: { n: 1 } }, ['/', form('n=1&m=2')], ['/', { method: 'POST', body: '{"n":1}' }]],
    [{ body: [{ id: 1 }] }, ['/', json([{ id: 1, x: 2 }])], ['/', json([{ id: 1 }, { id: 2 }])]],
    [{ body: new URLSearchParams('n=1') }, ['/', form('m=2&n=1')], ['/', form('n=2')]],
    [{ body: '{"n":1}' }, ['/', json({ n: 1 })], ['/', json({ n: 1, m: 2 })]],
    [{ body: '' }, ['/', { method: 'POST' }], ['/', json({})]],
    [
      { body: bytes },
      ['/', { method: 'POST', body: Buffer.from(bytes) }],
      ['/', { method: 'POST', body: Buffer.from([0]) }],
    ],
    [{ body: matching((body: any) => body.n > 1) }, ['/', json({ n: 2 })], ['/', json({ n: 1 })]],
  ])('%j takes one request and not another', async (conditions, hit, miss) => {
    stubRequest(hit[1]?.method ?? 'GET', server.url, conditions).replies(200, 'stub')
    expect([await get(...hit), await get(...miss)]).toEqual(['stub', 'real'])
  })

  test('a query may stand in the URL', async () => {
    stubRequest('GET', `${server.url}/?a=1`, { query: { b: 2 } }).replies(200, 'stub')
    expect([await get('/?b=2&a=1'), await get('/?b=2'), await get('/?a=1')]).toEqual(['stub', 'real', 'real'])
  })
})

describe('which stub answers', () => {
  test('the newest that matches', async () => {
    stubRequest('GET', `${server.url}/me`).replies(200, 'oldest')
    stubRequest('GET', `${server.url}/:any`).replies(200, 'newer')
    stubRequest('GET', `${server.url}/me?full=1`).replies(200, 'newest')
    expect([await get('/me'), await get('/me?full=1')]).toEqual(['newer', 'newest'])
  })

  test('one with no answer left is a violation, not a way to an older one', async () => {
    const error = await rejectionOf(
      scope(async () => {
        stubRequest('GET', server.url).replies(200, 'older')
        stubRequest('GET', server.url).replies(200, 'once', { times: 1 })
        await get()
        await swallowed(fetch(server.url))
      }),
    )
    expect(error.message).toMatch(/has no answer left[^]*\.replies\(…\)/)
    expect(error.stack).toContain('stubs.test.ts')
    expect(server.hits).toEqual([])
  })

  test('a restored one does not', async () => {
    const older = stubRequest('GET', server.url).replies(200, 'older')
    stubRequest('GET', server.url).replies(200, 'newer').restore()
    expect(await get()).toBe('older')
    older.restore()
    expect(await get()).toBe('real')
  })

  test('callsThrough passes the request on, to a host that is allowed', async () => {
    const watched = stubRequest('POST', server.url).callsThrough()
    expect(await get('/', json({ n: 1 }))).toBe('real')
    expect(watched).toHaveBeenCalledWith(partial({ body: { n: 1 } }))
    expect(await failureOf(() => (blockNetwork({ allow: [] }), get('/', json({}))))).toContain('was blocked')
    expect(server.hits).toHaveLength(1)
  })

  describe('one from beforeAll', () => {
    let shared: ReturnType<typeof stubRequest>
    beforeAll(() => {
      shared = stubRequest('GET', server.url).replies(503, 'first', { times: 1 }).replies(200, 'later')
    })

    test.each([1, 2])('starts afresh in test %d, whatever the one before did', async () => {
      expect([await get(), await get()]).toEqual(['first', 'later'])
      expect(shared).toHaveBeenCalledTimes(2)
      shared.replies(200, 'changed').restore()
      stubRequest('GET', server.url).replies(200, 'newer')
    })
  })
})

describe('a blocked request shows the nearest stub', () => {
  test.each<[string, Sent, string]>([
    [
      '/orders/7/item?v=2',
      json({ sku: 'a' }),
      'url: expected "URL/orders/7/items", received "URL/orders/7/item"',
    ],
    ['/orders/7/items?v=2', {}, 'method: expected "POST", received "GET"'],
    ['/orders/7/items?v=3', json({ sku: 'a' }), 'query.v: expected "2", received "3"'],
    ['/orders/7/items?v=2', json({ sku: 'b', n: 1 }), 'body.sku: expected "a", received "b"'],
  ])('%s %j', async (path, sent, difference) => {
    const message = await failureOf(() => {
      blockNetwork({ allow: [] })
      stubRequest('POST', `${server.url}/orders/:id/items`, { query: { v: 2 }, body: { sku: 'a' } }).replies(
        201,
      )
      stubRequest('GET', `${server.url}/users`).replies(200)
      stubRequest('GET', /health/).replies(200)
      return swallowed(get(path, sent))
    })
    expect(message).toContain(`The nearest stub is POST ${server.url}/orders/:id/items\nDeclared at `)
    expect(message).toContain(`The request differs at ${difference.replaceAll('URL', server.url)}.`)
  })
})

describe('a request stub is an ordinary double', () => {
  test('its rules have replies, and chain', async () => {
    stubRequest('GET', `${server.url}/:id`)
      .replies(200, 'anyone')
      .when(partial({ params: { id: '1' } }))
      .replies(200, 'one')
      .when(partial({ params: { id: '2' } }))
      .replies(200, 'two', { onCall: 2 })
    expect([await get('/1'), await get('/2'), await get('/2')]).toEqual(['one', 'anyone', 'two'])
  })

  test('expects() is met by any request that matches the stub', async () => {
    stubRequest('GET', `${server.url}/:id`).expects().replies(200, 'ok').times(2)
    expect([await get('/1'), await get('/2')]).toEqual(['ok', 'ok'])
  })

  test.each<[string, (route: any) => unknown, number]>([
    ['Unmet expectation', (route) => route.expects().replies(200), 0],
    ['One call too many', (route) => route.expects().replies(200), 2],
    ['Forbidden call', (route) => route.expects().never(), 1],
    ['Unexpected call', (route) => route.expects(partial({ query: { v: '2' } })).replies(200), 1],
    [
      'Call out of order',
      (route) => inOrder(stub<() => void>('first').expects(), route.expects().replies(200)),
      1,
    ],
    ['gave no usable answer: it has none', (route) => route.expects(), 1],
    ['Unused stub', () => configure({ unusedStubs: 'fail' }), 0],
  ])('it fails the test with "%s"', async (text, declare, requests) => {
    const message = await failureOf(async () => {
      declare(stubRequest('GET', server.url))
      for (let n = 0; n < requests; n++) await swallowed(get())
    })
    expect(message).toContain(text)
    expect(server.hits).toEqual([])
  })

  test('its request is ordered between two method calls', async () => {
    const [save, mail] = [stub('save'), stub('mail')]
    const pay = stubRequest('POST', server.url).replies(201).named('pay')
    save()
    await get('/', json({ cents: 5 }))
    mail()
    expect([save, resolved(call(pay, partial({ body: { cents: 5 } }))), mail]).toHaveBeenCalledInOrder()
    expect([mail, call(pay, anyArgs)]).not.toHaveBeenCalledInOrder()
    expect(timeline()).toMatch(/save[^]*pay[^]*mail/)
  })

  test.each([
    ['fetch', () => fetch(server.url)],
    ['node:http', () => viaHttp(server.url)],
  ])('a call by %s has the place of the request', async (_, send) => {
    stubRequest('GET', server.url).replies(200)
    await send()
    expect(calls()[0]!.location).toMatch(/test\/suite\/http\/.*\.ts:\d+/)
  })
})

describe('bodies', () => {
  test.each<[unknown, string | undefined, string]>([
    [undefined, undefined, ''],
    ['', undefined, ''],
    ['é', 'text/plain; charset=utf-8', 'é'],
    [null, 'application/json', 'null'],
    [[0], 'application/json', '[0]'],
    [new TextEncoder().encode('xaby').subarray(1, 3), undefined, 'ab'],
    [new TextEncoder().encode('ab').buffer, undefined, 'ab'],
    [new Blob(['a,b'], { type: 'text/csv' }), 'text/csv', 'a,b'],
    [new URLSearchParams({ a: 'b c' }), 'application/x-www-form-urlencoded;charset=UTF-8', 'a=b+c'],
    [
      {
        async *[Symbol.asyncIterator]() {
          yield 'again'
        },
      },
      undefined,
      'again',
    ],
  ])('%j is sent as %s, each time', async (body, type, expected) => {
    stubRequest('GET', server.url).replies(200, body)
    for (const { headers, text } of [await viaFetch(server.url), await viaHttp(server.url)]) {
      expect([headers['content-type'], text]).toEqual([type, expected])
    }
  })

  test('a given content-type stays', async () => {
    stubRequest('GET', server.url).replies(
      400,
      { a: 1 },
      { headers: new Headers({ 'Content-Type': 'application/problem+json' }) },
    )
    expect((await viaFetch(server.url)).headers['content-type']).toBe('application/problem+json')
  })

  test('a Response serves any number of requests, from any client', async () => {
    stubRequest('GET', server.url).resolves(Response.json({ a: 1 }, { status: 202 }))
    stubRequest('GET', `${server.url}/none`).returns(new Response(null, { status: 204 }))
    for (const send of [viaFetch, viaHttp]) {
      expect(await send(server.url)).toMatchObject({ status: 202, text: '{"a":1}' })
      expect((await send(`${server.url}/none`)).status).toBe(204)
    }
  })

  test('a Response may come from another server', async () => {
    stubRequest('GET', server.url).does(() => fetch(other.url))
    expect([await get(), other.hits.length]).toEqual(['real', 1])
  })

  test.each<[string, () => unknown]>([
    ['must be { status, body, headers } or a Response, but it is { name: "Kim" }', () => ({ name: 'Kim' })],
    ['the status must be a whole number', () => ({ status: 'shipped' })],
    ['Response.error() is no reply', () => Response.error()],
    [
      'has been read already',
      async () => {
        const response = new Response('x')
        await response.text()
        return response
      },
    ],
  ])('an answer that is no reply is a violation: %s', async (text, answer) => {
    const message = await failureOf(() => {
      stubRequest('GET', server.url).does(answer as any)
      return swallowed(get())
    })
    expect(message).toContain(text)
  })

  test('a stream that has been sent is not passed off as an empty body', async () => {
    const message = await failureOf(async () => {
      stubRequest('GET', server.url).replies(200, Readable.from(['once']))
      expect(await get()).toBe('once')
      await swallowed(get())
    })
    expect(message).toContain('its stream has been sent already')
  })

  test('a stream of objects is a violation', async () => {
    const message = await failureOf(() => {
      stubRequest('GET', server.url).replies(200, Readable.from([{ a: 1 }]))
      return swallowed(get())
    })
    expect(message).toContain('must give strings or bytes, but it gave { a: 1 }')
  })

  describe('an endless stream', () => {
    let running = 0
    async function* ticks() {
      running++
      try {
        for (;;) yield await pause(1).then(() => 'tick')
      } finally {
        running--
      }
    }
    beforeEach(() => void stubRequest('GET', server.url).replies(200, ticks()))
    afterAll(async () => {
      await pause()
      expect(running).toBe(0)
    })

    test('stops when a node:http client leaves', async () => {
      await new Promise((resolve) => http.get(server.url, (response) => resolve(response.destroy())))
      await pause()
      expect(running).toBe(0)
    })

    test('stops when the test ends', async () => {
      await fetch(server.url)
      expect(running).toBe(1)
    })
  })
})

describe.each([
  ['fetch', viaFetch],
  ['node:http', viaHttp],
])('a delayed reply to %s', (_, send) => {
  test('arrives late', async () => {
    stubRequest('GET', server.url).replies(200, 'late', { delay: 150 })
    const response = send(server.url)
    expect(await isPending(response)).toBe(true)
    expect((await response).text).toBe('late')
  })

  test('is dropped when the client aborts', async () => {
    const compute = stub<() => { status: number }>('compute')
    const slow = stubRequest('GET', server.url).does(compute, { delay: 40 })
    const controller = new AbortController()
    const response = send(server.url, { signal: controller.signal })
    await waitForCall(slow)
    controller.abort()
    expect((await rejectionOf(response)).name).toBe('AbortError')
    await pause(80)
    expect([calls(slow)[0]!.outcome, calls(compute)]).toEqual(['rejected', []])
  })

  describe('whose test ends first', () => {
    let response: Promise<unknown>

    afterAll(async () => {
      await pause(100)
      expect(await isPending(response)).toBe(true)
      expect(server.hits).toEqual([])
    })

    test('never comes', async () => {
      const slow = stubRequest('GET', server.url).replies(200, 'late', { delay: 100 })
      response = send(server.url)
      expect((await waitForCall(slow)).outcome).toBe('pending')
    })
  })
})

describe('bad input is refused where it is written', () => {
  test.each<[unknown[], string]>([
    [['http://localhost/users'], "the first argument must be a method such as 'GET'"],
    [['GET', '/users'], 'the URL must start with http:// or https://'],
    [['GET', 'localhost:3000/users'], 'the URL must start with http:// or https://'],
    [['GET', undefined], 'but it is undefined'],
    [['GET', /x/, { querry: {} }], 'Did you mean "query"?'],
    [['GET', /x/, { query: 'a=1' }], '"query" must be an object of strings, numbers or matchers'],
    [['GET', /x/, { headers: { a: /b/ } }], '"headers" must be an object of strings, numbers or matchers'],
  ])('stubRequest(%j)', (args, message) => {
    expect(() => (stubRequest as any)(...args)).toThrow(message)
  })

  test.each<[string, unknown[]]>([
    ['the status must be a whole number from 200 to 999, but it is { name: "Kim" }', [{ name: 'Kim' }]],
    ['the status must be a whole number from 200 to 999, but it is 101', [101]],
    ['a 204 response cannot have a body', [204, {}]],
    ['To compute a reply, use does()', [200, () => 1]],
    ['the reply cannot be sent: Do not know how to serialize a BigInt', [200, { n: BigInt(1) }]],
    ['"headers" must be an object', [200, '', { headers: 'a: b' }]],
    [
      'the reply cannot be sent: Header name must be a valid HTTP token',
      [200, '', { headers: { 'a b': 'c' } }],
    ],
    ['there is no option "content-type"', [200, '', { 'content-type': 'text/html' }]],
  ])('replies: %s', (message, args) => {
    expect(() => (stubRequest('GET', server.url).replies as any)(...args)).toThrow(message)
  })
})

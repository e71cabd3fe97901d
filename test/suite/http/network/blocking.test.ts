import http from 'node:http'
import https from 'node:https'
import { connect, Socket } from 'node:net'
import { runInThisContext } from 'node:vm'
import { Agent, getGlobalDispatcher, MockAgent, setGlobalDispatcher } from 'undici'
import { scope, spy } from 'callbook'
import { blockNetwork, stubRequest, useCassette } from 'callbook/http'
import { allowing, fateOf, isLoopback } from '../../../../src/http/hosts'
import { clients, json, through, viaFetch, viaUndici } from '../support/clients'
import { failureOf, isPending, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const other = useServer()

describe('the default allow list', () => {
  test.each([
    'localhost',
    'localhost.',
    'app.localhost',
    '127.0.0.1',
    '127.8.9.10',
    '0.0.0.0',
    '[::1]',
    '[::]',
    '[::ffff:7f00:1]',
  ])('has %s', (hostname) => expect(isLoopback(hostname)).toBe(true))

  test.each([
    'example.com',
    'localhost.example.com',
    'notlocalhost',
    '127.0.0.1.example.com',
    '128.0.0.1',
    '192.0.2.1',
    '[::2]',
    '[2001:db8::1]',
    '[::ffff:c000:201]',
  ])('lacks %s', (hostname) => expect(isLoopback(hostname)).toBe(false))

  test('lets an app on loopback answer beside a stub', async () => {
    stubRequest('GET', other.url).replies(200)
    expect((await viaFetch(server.url)).text).toBe('real')
  })
})

// Plain function calls: none of these URLs is requested.
test.each<[string, string[] | undefined, boolean | undefined, string]>([
  ['https://api.example', undefined, undefined, 'blocked'],
  ['https://api.example', undefined, false, 'cassette'],
  ['https://api.example', [], true, 'cassette'],
  ['https://api.example', ['API.example'], false, 'network'],
  ['https://api.example', ['api.example:443'], undefined, 'network'],
  ['http://api.example', ['api.example:443'], undefined, 'blocked'],
  ['http://api.example', ['api.example:80'], undefined, 'network'],
  ['http://sub.api.example', ['api.example'], undefined, 'blocked'],
  ['http://localhost', undefined, false, 'network'],
  ['http://localhost', ['localhost'], true, 'cassette'],
  ['http://localhost', ['api.example'], false, 'blocked'],
  ['http://[::1]:8080', ['::1'], undefined, 'network'],
])('%s, with allow %j and a cassette whose loopback is %s, has the fate %s', (url, allow, loopback, fate) => {
  expect(
    fateOf(new URL(url), allow && allowing(allow), loopback === undefined ? undefined : { loopback }),
  ).toBe(fate)
})

describe('an allowed node:http request', () => {
  const socketOf = (options: http.RequestOptions) =>
    new Promise<unknown>((resolve) =>
      http.get(server.url, options, (response) => {
        const { socket } = response
        response.resume().on('close', () => setImmediate(resolve, socket))
      }),
    )
  beforeEach(() => blockNetwork())

  test('keeps its agent’s open connection', async () => {
    const agent = new http.Agent({ keepAlive: true })
    expect((await socketOf({ agent })) === (await socketOf({ agent }))).toBe(true)
    agent.destroy()
  })

  test('with agent: false has its own', async () => {
    expect((await socketOf({ agent: false })) === (await socketOf({ agent: false }))).toBe(false)
    expect(server.hits).toHaveLength(2)
  })

  test('goes where a proxy agent takes it', async () => {
    const detour = {
      addRequest: (request: http.ClientRequest) =>
        request.onSocket(connect(+new URL(other.url).port, '127.0.0.1')),
    }
    await socketOf({ agent: detour as any })
    expect([server.hits.length, other.hits.length]).toEqual([0, 1])
  })
})

describe('allow', () => {
  test.each([
    ['a name', () => '127.0.0.1'],
    ['a name with its port', () => server.host],
    ['a RegExp', () => /^127\./g],
  ])('takes %s', async (_, host) => {
    blockNetwork({ allow: ['::1', host()] })
    await viaFetch(server.url)
    await viaFetch(server.url)
    expect(server.hits).toHaveLength(2)
  })

  test.each([
    ['another port', () => other.host],
    ['another name', () => 'localhost'],
    ['a RegExp that does not match', () => /^localhost$/],
  ])('with %s blocks the request', async (_, host) => {
    const message = await failureOf(() => {
      blockNetwork({ allow: [host()] })
      return swallowed(fetch(server.url))
    })
    expect(message).toContain(`add '${server.host}' to blockNetwork({ allow })`)
    expect(server.hits).toEqual([])
  })

  test('of the innermost scope holds, and ends with it', async () => {
    const message = await failureOf(async () => {
      blockNetwork({ allow: [] })
      await scope(async () => {
        blockNetwork()
        await viaFetch(`${server.url}/inner`)
      })
      await swallowed(fetch(`${server.url}/outer`))
    })
    expect(message).toContain('/outer was blocked')
    expect(server.hits.map(({ url }) => url)).toEqual(['/inner'])
  })

  test.each([['http://localhost'], ['*.localhost'], [''], [80]])('refuses %j', (host) => {
    expect(() => blockNetwork({ allow: [host as string] })).toThrow('in "allow" is not a host')
  })

  test('must be a list, and spelt right', () => {
    expect(() => blockNetwork({ allow: 'localhost' as any })).toThrow('"allow" must be a list of hosts')
    expect(() => blockNetwork({ alow: [] } as any)).toThrow('Did you mean "allow"?')
  })
})

describe.each(clients.slice(0, 3))('a request by %s that nobody waits for', (_, send) => {
  test('fails the scope if it is blocked', async () => {
    const message = await failureOf(() => {
      blockNetwork({ allow: [] })
      void swallowed(send(server.url))
    })
    expect(message).toContain('was blocked')
    await pause()
    expect(server.hits).toEqual([])
  })

  test('is neither sent nor given to later stubs once its own have ended', async () => {
    const response = scope(() => {
      stubRequest('POST', server.url).replies(200)
      return [send(server.url, json({}))]
    })[0]!
    const later = stubRequest('POST', server.url).replies(200)
    expect(await isPending(response)).toBe(true)
    expect(later).not.toHaveBeenCalled()
    expect(server.hits).toEqual([])
  })

  test('is not sent when no stubs follow', async () => {
    scope(() => {
      stubRequest('POST', server.url).replies(200)
      void send(server.url, json({}))
    })
    await pause()
    expect(server.hits).toEqual([])
  })
})

test('a violation points at the line that made the request', async () => {
  const error = await rejectionOf(
    scope(async () => {
      blockNetwork({ allow: [] })
      await swallowed(fetch(server.url))
    }),
  )
  expect(/^ +at .*/m.exec(error.stack)![0]).toContain('blocking.test.ts')
})

describe('patches', () => {
  const main = runInThisContext('globalThis')
  const patchable = () => [
    ...[http, https].flatMap((module) =>
      ['request', 'get', 'ClientRequest'].map((key) => Object.getOwnPropertyDescriptor(module, key)),
    ),
    ...[main, globalThis].flatMap((realm) =>
      ['fetch', 'Request', 'Response', 'Headers', Symbol.for('undici.globalDispatcher.1')].map(
        (key) => (void realm[key], Object.getOwnPropertyDescriptor(realm, key)),
      ),
    ),
    Object.getOwnPropertyDescriptor(http.Agent.prototype, 'addRequest'),
    Object.getOwnPropertyDescriptor(Headers.prototype, 'append'),
    Object.getOwnPropertyDescriptor(http.ClientRequest.prototype, 'agent'),
    ...['connect', '_write', '_writev'].map((key) => Object.getOwnPropertyDescriptor(Socket.prototype, key)),
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Agent.prototype), 'dispatch'),
  ]
  const changed = (a: any[], b: any[]) =>
    a.filter((one, at) =>
      ['value', 'get', 'enumerable', 'writable', 'configurable'].some((key) => one?.[key] !== b[at]?.[key]),
    ).length

  test('do not stack, and are removed exactly', () => {
    const before = patchable()
    scope(() => {
      blockNetwork()
      const during = patchable()
      expect(changed(during, before)).toBeGreaterThan(0)
      scope(() => void stubRequest('GET', server.url))
      expect(changed(patchable(), during)).toBe(0)
    })
    expect(changed(patchable(), before)).toBe(0)
  })

  test('leave the fetch classes and the functions of node:http as they are', () => {
    const platform = () => [
      main.Headers,
      main.Request,
      main.Response,
      main.fetch,
      Headers,
      http.request,
      https.get,
    ]
    const before = platform()
    blockNetwork()
    expect(platform().map((value, at) => value === before[at])).not.toContain(false)
  })

  test('do not bring back a spy that was beneath them and has been restored', async () => {
    const before = patchable()
    await scope(async () => {
      const request = spy(Socket.prototype, 'connect')
      stubRequest('GET', server.url).replies(200, 'stub')
      request.restore()
      expect((await through(() => http.request)(server.url)).text).toBe('stub')
    })
    expect(changed(patchable(), before)).toBe(0)
  })

  test('are not left behind by a call that is refused', () => {
    const before = patchable()
    expect(() => stubRequest('GET', '/relative')).toThrow()
    expect(() => useCassette('x', { mode: 'nope' as any })).toThrow()
    expect(changed(patchable(), before)).toBe(0)
  })

  test('a request function copied under earlier stubs follows the current ones', async () => {
    const copy = scope(() => (blockNetwork(), http.request))
    const send = through(() => copy)
    expect((await send(server.url)).text).toBe('real')
    stubRequest('GET', server.url).replies(200, 'stub')
    expect((await send(server.url)).text).toBe('stub')
  })

  describe('with another global dispatcher', () => {
    const before = getGlobalDispatcher()
    afterEach(() => setGlobalDispatcher(before))

    test('that is set after a stub, the stub still answers, and the dispatcher stays', async () => {
      const agent = new Agent()
      await scope(async () => {
        stubRequest('GET', server.url).replies(200, 'stub')
        setGlobalDispatcher(agent)
        expect((await viaUndici(server.url)).text).toBe('stub')
      })
      expect(getGlobalDispatcher()).toBe(agent)
    })

    test('that never gets to a pool, stubs come first, and it can still be closed', async () => {
      const agent = new MockAgent()
      agent.disableNetConnect()
      agent.get(server.url).intercept({ path: '/mocked' }).reply(200, 'mock')
      setGlobalDispatcher(agent)
      await scope(async () => {
        stubRequest('GET', server.url).replies(200, 'stub')
        expect((await viaUndici(server.url)).text).toBe('stub')
        expect((await viaUndici(`${server.url}/mocked`)).text).toBe('mock')
        await getGlobalDispatcher().close()
      })
      expect(getGlobalDispatcher()).toBe(agent)
    })
  })
})

describe('in a concurrent test', () => {
  test.concurrent('stubs, cassettes and blocking are refused', async () => {
    for (const declare of [
      () => stubRequest('GET', server.url),
      () => useCassette('x'),
      () => blockNetwork(),
    ]) {
      expect(declare).toThrow('cannot be used in a concurrent test')
    }
  })
})

describe('concurrent tests under a stub from beforeAll', () => {
  let shared: ReturnType<typeof stubRequest>
  beforeAll(() => {
    shared = stubRequest('POST', server.url).replies(200, 'first', { times: 1 }).replies(200, 'later')
  })

  test.concurrent.each(clients.slice(0, 3))('each have their own answers and calls: %s', async (_, send) => {
    expect([(await send(server.url, json({}))).text, (await send(server.url, json({}))).text]).toEqual([
      'first',
      'later',
    ])
    expect(shared).toHaveBeenCalledTimes(2)
  })
})

import {
  anyArgs,
  anyOrder,
  call,
  calls,
  fake,
  matching,
  rejected,
  resolved,
  settled,
  spy,
  spyAll,
  stub,
  timeline,
  waitForCall,
} from 'callbook'
import { asyncFailureOf, failureOf, lineOf, runner, swallow } from '../support'

const error = new Error('down')

describe('calls()', () => {
  test('lists every call in order, with all that is known of it', () => {
    const owner = { add: stub('add').returns(3) }
    const log = stub('log')
    const line = lineOf(1)
    owner.add(1, 2)
    log()
    expect(calls()).toEqual([
      {
        name: 'add',
        args: [1, 2],
        rawArgs: [1, 2],
        thisArg: owner,
        outcome: 'returned',
        value: 3,
        location: expect.stringContaining(line),
      },
      expect.objectContaining({ name: 'log' }),
    ])
  })

  test('puts an outer call before the calls it makes', () => {
    const inner = stub('inner')
    stub('outer').does(() => inner())()
    expect(calls().map(({ name }) => name)).toEqual(['outer', 'inner'])
  })

  test('follows a promise from pending to its end', async () => {
    const load = stub().resolves(1, { times: 1 }).rejects(error)
    const both = Promise.allSettled([load(), load()])
    const [first, second] = calls()
    expect([first.outcome, first.value]).toEqual(['pending', undefined])
    await both
    expect([first, second]).toMatchObject([
      { outcome: 'resolved', value: 1 },
      { outcome: 'rejected', value: error },
    ])
  })

  test('takes doubles, steps and native mocks, and lists each call once', async () => {
    const [a, b, native] = [stub('a').resolves(1), stub('b'), runner.fn().mockName('native')]
    await a(1)
    native()
    b()
    a(2)
    const names = (...subjects: any[]) => calls(...subjects).map(({ name, args }) => name + args)
    expect(names(b, a, call(a, 1))).toEqual(['a1', 'b', 'a2'])
    expect(names(resolved(a))).toEqual(['a1'])
    expect(names(anyOrder(b, native))).toEqual(['native', 'b'])
  })

  test("takes an object of doubles, nested ones too, and of a prototype's calls only the instance's own", () => {
    class Repository {
      save(_id: number) {}
    }
    const [mine, other] = [new Repository(), new Repository()]
    stub(Repository.prototype, 'save')
    const app = { data: { users: fake<any>('users') }, log: stub('log'), list: [1], bytes: new Uint8Array(1) }
    mine.save(1)
    other.save(2)
    app.data.users.find()
    app.log()
    expect(calls(mine).map(({ args }) => args)).toEqual([[1]])
    expect(calls(Repository)).toHaveLength(2)
    expect(calls(app).map(({ name }) => name)).toEqual(['users.find', 'log'])
  })

  test("takes the runner's mocks in an object too", () => {
    const api = { native: runner.fn(), ours: stub() }
    api.native()
    api.ours()
    expect(calls(api)).toHaveLength(2)
  })

  test('shows values, not getters, in console.log', () => {
    const take = stub()
    take({ a: 1 })
    const inspect = (value: any) => value[Symbol.for('nodejs.util.inspect.custom')]()
    expect(Object.getOwnPropertyDescriptor(inspect(calls()[0]), 'args')!.value).toEqual([{ a: 1 }])
    expect(Object.getOwnPropertyDescriptor(inspect(take.mock.calls[0]), 0)!.value).toEqual({ a: 1 })
  })

  test('refuses a subject that records nothing', () => {
    expect(() => calls({ save() {} })).toThrow('is not a double, and has none')
    expect(() => calls(() => {})).toThrow('is not a double')
    expect(() => calls(undefined as never)).toThrow('subject 1 is undefined')
  })

  test("gives a location past a built-in, and only to a test's first 200 calls", () => {
    const each = stub()
    const line = lineOf(1)
    Array.from({ length: 201 }).forEach(each)
    expect([calls()[199].location, calls()[200].location]).toEqual([expect.stringContaining(line), undefined])
  })
})

test('an endless loop ends in a violation, and every call up to it counts', () => {
  const poll = stub('poll')
  const message = failureOf(() =>
    swallow(() => {
      for (;;) poll()
    }),
  )
  expect(message).toMatch(
    /^poll\(\) is one call more than the 500,000 that a test can record.\nIs it in an endless loop\?/,
  )
  expect([poll.mock.invocationCallOrder.length, poll.mockClear()()]).toEqual([500_000, undefined])
}, 60_000)

describe('timeline()', () => {
  test('is the same text under every runner', async () => {
    const shop = spyAll(
      new (class Shop {
        price(_sku: string) {
          return 5
        }
        async pay(_order: object) {
          return { id: 'pay_1' }
        }
        async refund() {
          throw error
        }
        async close() {}
        crash() {
          throw new TypeError('bad')
        }
      })(),
    )
    shop.price('a')
    const paying = shop.pay({ items: [1, 2] })
    swallow(() => shop.crash())
    await paying
    await shop.refund().catch(() => {})
    await shop.close()
    expect(timeline(shop).split('\n')).toEqual([
      '1 Shop#price("a") returned 5',
      '2 Shop#pay({ items: [1, 2] })',
      '3 Shop#crash() threw TypeError("bad")',
      '4 Shop#pay resolved { id: "pay_1" }',
      '5 Shop#refund()',
      '6 Shop#refund rejected Error("down")',
      '7 Shop#close()',
      '8 Shop#close resolved',
    ])
  })

  class Point {
    x = 1
  }
  const cyclic: any = {}
  cyclic.self = cyclic
  const { proxy: revoked, revoke } = Proxy.revocable({}, {})
  revoke()
  test.each<[string, unknown]>([
    ['[-0, 1n, null, undefined, Symbol(s)]', [-0, 1n, null, undefined, Symbol('s')]],
    ['Date(1970-01-01T00:00:00.000Z)', new Date(0)],
    ['Date(invalid)', new Date(NaN)],
    ['/a/g', /a/g],
    ['URL(http://127.0.0.1/a)', new URL('http://127.0.0.1/a')],
    ['Map { "a" => Set { 1 } }', new Map([['a', new Set([1])]])],
    ['Uint8Array(2 bytes)', new Uint8Array(2)],
    ['ArrayBuffer(3 bytes)', new ArrayBuffer(3)],
    ['Point { x: 1 }', new Point()],
    [
      '{ "a-b": {}, c: [getter] }',
      Object.defineProperty({ 'a-b': Object.create(null) }, 'c', { get: () => 1, enumerable: true }),
    ],
    ['{ self: [Circular] }', cyclic],
    ['[[Function max], [Function anonymous], Promise]', [Math.max, () => {}, Promise.resolve()]],
    ['[[[[[[[[[Array]]]]]]]]]', [[[[[[[[[1]]]]]]]]]],
    ['[[unprintable]]', [revoked]],
    [`[${'0, '.repeat(100)}…2 more]`, Array(102).fill(0)],
  ])('prints %s', (text, value) => {
    stub('f')(value)
    expect(timeline()).toBe(`1 f(${text})`)
  })
})

describe('watching a promise changes nothing', () => {
  test('the caller gets the very promise', () => {
    const promise = Promise.resolve(1)
    expect(spy(() => promise)()).toBe(promise)
  })

  test('a race has the same winner with and without a spy', async () => {
    const ticks = (n: number) => async () => {
      for (let i = 0; i < n; i++) await null
      return n
    }
    for (const [a, b] of [
      [0, 0],
      [1, 1],
      [1, 2],
      [2, 1],
    ]) {
      const race = (first: () => Promise<number>) =>
        Promise.race([first().then(() => 'a'), ticks(b)().then(() => 'b')])
      expect(await race(spy(ticks(a)))).toBe(await race(ticks(a)))
    }
  })

  test('a thenable or a promise subclass is not touched', () => {
    const then = stub('then')
    class Lazy extends Promise<void> {
      override then = then
    }
    spy(() => ({ then }))()
    spy(() => new Lazy(() => {}))()
    expect(calls().map(({ outcome }) => outcome)).toEqual(['returned', 'returned'])
  })

  test("our rejection is in the ledger before the code's handler runs", async () => {
    const [load, recover] = [stub().rejects(error), stub()]
    await load().catch(recover)
    expect([rejected(load), recover]).toHaveBeenCalledInOrder()
  })
})

describe('waitForCall()', () => {
  test('gives a call that was made already', async () => {
    const send = stub()
    send('a')
    send('b')
    expect((await waitForCall(send)).args).toEqual(['a'])
    expect(await waitForCall(send, { times: 2 })).toBe(calls()[1])
  })

  test('waits for a matching call, or for its settling', async () => {
    const send = stub().resolves('ok', { delay: 5 })
    setTimeout(() => [send('other'), send('kim', 1)], 5)
    expect((await waitForCall(call(send, 'kim', anyArgs))).outcome).toBe('pending')
    expect((await waitForCall(settled(send), { times: 2 })).value).toBe('ok')
    expect((await waitForCall(resolved(send))).args).toEqual(['other'])
  })

  test("waits for the runner's own mock too", async () => {
    const native = runner.fn()
    setTimeout(() => native(1), 10)
    expect((await waitForCall(native)).args).toEqual([1])
  })

  test('gives up in real time under fake timers, and shows the nearest call', async () => {
    runner.useFakeTimers()
    try {
      const send = stub('send')
      send({ to: 'kim' })
      const waiting = asyncFailureOf(() => waitForCall(call(send, { to: 'sam' }), { timeout: 5 }))
      expect(await waiting).toMatch(
        /gave up on send\({ to: "sam" }\) after 5 ms. It never happened.\n\nArgument 1 differs at to/,
      )
      expect(await asyncFailureOf(() => waitForCall(send, { times: 2, timeout: 1 }))).toContain(
        'It happened once, not twice.',
      )
      expect(await asyncFailureOf(() => waitForCall(stub(), { timeout: 0 }))).toMatch(/It never happened.$/)
    } finally {
      runner.useRealTimers()
    }
  })

  test('fails its scope when nobody awaited it', () => {
    expect(failureOf(() => void waitForCall(stub('send')))).toContain(
      'waitForCall(send) was still waiting when its scope ended',
    )
  })

  test("rejects with a matcher's error, which the calling code never sees", async () => {
    const send = stub()
    const waiting = waitForCall(
      call(
        send,
        matching((value: any) => value.missing.field),
      ),
    )
    expect(() => send({})).not.toThrow()
    await expect(waiting).rejects.toThrow(TypeError)
  })

  test('refuses what it could never give', async () => {
    const send = stub('send')
    send()
    expect(() => waitForCall(anyOrder(send, send))).toThrow('use Promise.all')
    expect(() => waitForCall(() => {})).toThrow('not a double')
    await expect(waitForCall(resolved(send))).rejects.toThrow('needs a promise')
  })
})

import { call, calls, fake, mocked, resolved, scope, stub, timeline, transactional } from 'callbook'
import { failureOf, isJest, lineOf, runner } from '../../support'

const fn = (implementation?: (...args: any[]) => unknown): any => runner.fn(implementation)

describe('mocked(fn)', () => {
  test('answers for the native mock, which becomes a subject with a name, a place and argument copies', async () => {
    const send = fn()
    mocked(send).when({ to: 'kim' }).resolves('sent')
    const mail = { to: 'kim' }
    const line = lineOf(1)
    expect(await send(mail)).toBe('sent')
    mail.to = 'sam'
    expect([resolved(call(send, { to: 'kim' }))]).toHaveBeenCalledInOrder()
    expect(send).toHaveBeenCalledWith({ to: 'kim' })
    expect(send).toHaveBeenCalledTimes(1)
    expect(timeline(send)).toBe('1 send({ to: "kim" })\n2 send resolved "sent"')
    expect(calls(send)[0].location).toContain(line)
  })

  test('gives the same double again, and a double as it is', () => {
    const [send, ours, api] = [fn(), stub(), fake('api')]
    expect(mocked(send)).toBe(mocked(send))
    expect([mocked(mocked(send)), mocked(ours)]).toEqual([mocked(send), ours])
    expect(mocked(api)).toBe(api)
  })

  test('is a stub for a bare mock, and a spy for one that runs something', () => {
    const api = { get: (_id: number) => 'real', now: () => 'real' }
    const natives: any[] = [fn(() => 'given'), runner.spyOn(api, 'get'), runner.spyOn(api, 'now')]
    for (const native of natives) mocked(native).when(1).returns('ruled')
    expect(natives.map((native) => [native(1), native(2)])).toEqual([
      ['ruled', 'given'],
      ['ruled', 'real'],
      ['ruled', 'real'],
    ])
    expect(calls(...natives)).toHaveLength(6)
    const bare = fn()
    expect(failureOf(() => (mocked(bare).when(1).returns(1), bare(2)))).toContain('Unexpected call')
  })

  test('sees the calls that a real function makes to itself', () => {
    const math = { sum: (n: number): number => (n === 0 ? 0 : n + math.sum(n - 1)) }
    mocked(runner.spyOn(math, 'sum') as any)
      .when(1)
      .returns(10)
    expect(math.sum(3)).toBe(15)
  })

  test('passes its own calls through the native mock', () => {
    const send = fn()
    mocked(send).returns(1)('kim')
    expect(send.mock.calls).toEqual([['kim']])
  })

  test('answers new', () => {
    const Client = fn(function (this: any, id) {
      this.id = id
    })
    mocked(Client).when('ruled').returns({ id: 'fake' })
    class Special extends Client {}
    const made = [
      new Client('ruled'),
      new Client('a'),
      new (mocked(Client) as any)('b'),
      new (Special as any)('c'),
    ]
    expect(made.map(({ id }) => id)).toEqual(['fake', 'a', 'b', 'c'])
    expect([
      made[1] instanceof Client,
      made[2] instanceof mocked(Client),
      made[3] instanceof Special,
    ]).toEqual([true, true, true])
    expect(Client.mock.instances).toEqual(made)
  })

  test('in a block has its answers end there, and leaves the test its calls', () => {
    const send = fn()
    scope(() => mocked(send).returns('ours')('inside'))
    expect(send('after')).toBeUndefined()
    expect(send.mock.calls).toEqual([['inside'], ['after']])
    expect(calls(mocked(send))).toHaveLength(2)
  })

  test('keeps a name that the user gave', () => {
    expect(mocked(fn().mockName('deliver')).getMockName()).toBe('deliver')
  })
})

describe('what the test has done before mocked()', () => {
  test('is carried over: its calls, in their place among the others', () => {
    const [send, log] = [fn(() => 1), stub('log')]
    send('kim')
    log()
    expect(mocked(send)).toHaveBeenCalledWith('kim')
    expect(mocked(send)).toHaveReturnedWith(1)
    expect([send, log]).toHaveBeenCalledInOrder({ exact: true })
  })

  test('but not when their promises settled', async () => {
    const send = fn(async () => 1)
    await send()
    expect(() => calls(resolved(mocked(send)))).toThrow('Call mocked() before')
  })

  test('and its Once answers, none of which runs meanwhile', () => {
    const once = stub('once').returns('second')
    const next = fn(() => 'rest')
      .mockReturnValueOnce('first')
      .mockImplementationOnce(() => once())
    mocked(next).returns('third', { times: 1 })
    expect(calls()).toEqual([])
    expect([next(), next(), next(), next()]).toEqual(['first', 'second', 'third', 'rest'])
    expect(next).toHaveBeenCalledTimes(4)
  })
})

describe('a native mock that tests share', () => {
  const send = fn()
  const keys = () =>
    Reflect.ownKeys(send).map((key) => [key, key === 'mock' || Object.getOwnPropertyDescriptor(send, key)])

  describe('with calls from before', () => {
    const state = () => [send.getMockImplementation(), [...send.mock.calls], keys()]
    let before: unknown
    beforeAll(() => {
      send.mockImplementation(() => 'found')
      send('earlier')
    })
    beforeEach(() => void (before ??= state()))

    test.each([1, 2])('shows each test its own calls, and is left as it was found: %i', (n) => {
      expect(state()).toEqual(before)
      send.mockReturnValueOnce('queued')
      mocked(send).returns(n)
      send.mockReturnValueOnce('once').mockReturnValueOnce('left over')
      expect([send(), send(), send.mock.calls.length]).toEqual(['queued', 'once', 2])
    })
  })

  describe('restored by a test', () => {
    const load = fn(() => 'from the factory')
    // It is undefined where the runner is set to reset its mocks before each test.
    let first: { answer: unknown } | undefined

    test.each([1, 2])('keeps its calls there, and has nothing of that test in the next: %i', () => {
      const answer = load()
      expect({ answer }).toEqual((first ??= { answer }))
      mocked(load).returns('ours').restore()
      expect(load()).toBe(answer)
      expect(load).toHaveBeenCalledTimes(2)
      load.mockRestore()
      load.mockReturnValue('given afterwards')
      expect(load()).toBe('given afterwards')
    })
  })

  describe.each<[string, (native: any) => unknown]>([
    ['resetAllMocks', () => runner.resetAllMocks()],
    ['mockReset', (native) => native.mockReset()],
    ['mockRestore', (native) => native.mockRestore()],
  ])('with %s in afterEach', (_, reset) => {
    const load = fn()
    afterEach(() => void reset(load))

    test.each([1, 2])('loses the answer that it was given before mocked(): %i', () => {
      expect(load()).toBeUndefined()
      load.mockReturnValue('this test')
      expect(mocked(load)()).toBe('this test')
    })
  })

  describe('that spies, and was taken in beforeAll', () => {
    let get: any
    beforeAll(() => void mocked((get = fn(() => 'real'))).returns('ours'))

    test.each([1, 2])('runs the real function for a test that restores it: %i', () => {
      expect(get()).toBe('ours')
      get.mockRestore()
      expect(get()).toBe('real')
    })
  })

  describe('with calls from before mocked()', () => {
    const save = fn()
    test.each([1, 2])('keeps none of them: %i', () => {
      expect(save).not.toHaveBeenCalled()
      save()
      expect(mocked(save)).toHaveBeenCalledTimes(1)
    })
  })

  describe('taken in beforeAll', () => {
    const Load = fn()
    beforeAll(() => void mocked(Load).returns({ from: 'shared' }).returns({ from: 'first' }, { times: 1 }))
    beforeEach(() => {
      runner.resetAllMocks()
      runner.restoreAllMocks()
      expect(new Load().from).toBe('first')
    })

    test.each([1, 2])('lasts through the resets of hooks, and starts each test afresh: %i', () => {
      const warn = stub(console, 'warn')
      expect(Load().from).toBe('shared')
      expect(Load).toHaveBeenCalledTimes(2)
      expect(calls(Load)).toHaveLength(2)
      expect(warn).not.toHaveBeenCalled()
      Load.mockReturnValue({ from: 'this test' })
    })
  })
})

describe("the native mock's methods", () => {
  test("are the double's", () => {
    const send = fn()
    mocked(send).when('kim').returns('ruled')
    expect(send.mockReturnValue('default').mockName('deliver')).toBe(send)
    expect([send('kim'), send('sam'), send.getMockName(), send.mock.lastCall]).toEqual([
      'ruled',
      'default',
      'deliver',
      ['sam'],
    ])
    send.mockClear()
    expect([calls(), send.mock.calls]).toEqual([[], []])
    send.mockReset()
    expect(send('kim')).toBeUndefined()
  })

  test("and mockRestore takes the runner's spy off", () => {
    const api = { get: () => 'real' }
    const real = api.get
    const native: any = runner.spyOn(api, 'get')
    mocked(native).returns('stubbed')
    native.mockRestore()
    expect(api.get).toBe(real)
  })

  test('resetAllMocks in a body forgets the calls, and we stay attached', () => {
    const send = fn()
    mocked(send).expects().times(2).returns('ours')
    send()
    runner.resetAllMocks()
    expect(mocked(send)).not.toHaveBeenCalled()
    runner.resetAllMocks()
    expect(send()).toBe('ours')
    expect(send).toHaveBeenCalledTimes(1)
  })

  if (isJest && 'whenCalledWith' in fn()) {
    test('whenCalledWith cannot answer past the double in silence', () => {
      const send = fn()
      send.whenCalledWith('kim').mockReturnValue(1)
      expect(failureOf(() => (mocked(send), send('kim')))).toContain('without its double being asked')
      expect(failureOf(() => (mocked(send), send.whenCalledWith('sam')))).toContain('when("sam")')
    })
  }
})

describe('mocked(object)', () => {
  test('gives a double for every mock in it, at any depth, and other members as they are', () => {
    const config = { retries: 1 }
    const axios = Object.assign(fn(), { get: fn(), config, interceptors: { request: { use: fn() } } })
    const api: any = Object.freeze({ axios, list: [fn()], config })
    axios.api = api
    const view = mocked(api)
    view.axios.get.returns('got')
    view.list[0].returns('listed')
    expect([axios.get(), api.list[0](), axios.interceptors.request.use()]).toEqual([
      'got',
      'listed',
      undefined,
    ])
    expect(calls(view).map(({ name }) => name)).toEqual([
      'api.axios.get',
      'api.axios.interceptors.request.use',
    ])
    expect([
      view.config === config,
      view.axios.config === config,
      Object.keys(view),
      mocked(view) === view,
    ]).toEqual([true, true, ['axios', 'list', 'config'], true])
  })

  if (!isJest && 'mockObject' in runner && !(Symbol.for('tinyspy:spy') in fn())) {
    test("leaves a spied class's instances and subclasses their own methods", () => {
      class Client {
        close() {
          return 'client'
        }
      }
      class Pool extends Client {
        override close() {
          return 'pool'
        }
      }
      const sdk = (runner as any).mockObject({ shared: new Client(), Client, Pool }, { spy: true })
      const made = new sdk.Client()
      mocked(made.close)
      expect(made.close()).toBe('client')
      mocked(sdk)
      expect([sdk.shared.close(), new sdk.Pool().close()]).toEqual(['client', 'pool'])
      mocked(sdk.Client.prototype).close.returns('ours')
      expect(made.close()).toBe('ours')
      expect(sdk.Client.prototype.close).toHaveBeenCalledTimes(3)
    })
  }

  test('can be transactional', () => {
    const db: any = { insert: fn() }
    const view = transactional(mocked(db))
    db.begin()
    db.insert(1)
    db.rollback()
    expect(view).not.toHaveCommitted([db.insert])
    expect(view).toHaveRolledBack()
  })

  test.each<[string, object]>([
    ['is the real function', function send() {}],
    ['has no member that is', { send() {} }],
  ])('says which line is missing when the subject %s', (message, subject) => {
    expect(failureOf(() => mocked(subject))).toMatch(
      new RegExp(`${message}[^]*${isJest ? 'jest' : 'vi'}.mock\\(`),
    )
  })
})

describe('mocked() in a describe body', () => {
  const send = fn()

  describe('that has it', () => {
    mocked(send).returns('ours')
    test('answers in its tests', () => expect(send()).toBe('ours'))
  })

  describe('beside it', () => {
    test('does not, and the calls there can still be read', () => {
      expect(send('kim')).toBeUndefined()
      expect(calls(send).map(({ args }) => args)).toEqual([['kim']])
    })
  })
})

describe('what mocked(object) meets', () => {
  test('a real function with a mock on it can still be called', () => {
    const api = Object.assign(() => 'real', { get: fn() })
    const view = mocked({ api })
    view.api.get.returns('got')
    expect([view.api(), api.get(), view.api === view.api]).toEqual(['real', 'got', true])
  })

  test('our own doubles and mocks are given as they are', () => {
    const members = { ours: stub('ours'), api: fake('api'), list: [fn()] }
    const view = mocked(members)
    expect([view.ours === members.ours, view.api === members.api, Object.keys(view.list)]).toEqual([
      true,
      true,
      ['0'],
    ])
  })

  test('a subject that has no name in the source is printed', () => {
    expect(failureOf(() => mocked({ retries: 1 }))).toContain('{ retries: 1 } has no member')
  })
})

test('a subclass of what mocked() gives goes through the native mock', () => {
  const Client = fn()
  class Special extends (mocked(Client) as any) {}
  expect(new Special()).toBeInstanceOf(Special)
  expect(Client).toHaveBeenCalledTimes(1)
})

test('a promise that is pending when mocked() is called is not taken for resolved', async () => {
  let reject!: (error: Error) => void
  const load = fn(() => new Promise((_, fail) => (reject = fail)))
  const loading = load().catch(() => {})
  mocked(load)
  reject(new Error('down'))
  await loading
  // Jest does not say whether a promise has settled, so there it is not watched.
  expect(calls(load)[0].outcome).toBe('settledResults' in fn().mock ? 'rejected' : 'returned')
})

import { calls, configure, fake, fileScope, mock, replace, scope, spy, stub, verify } from 'callbook'
import { asyncFailureOf, errorOf, failureOf, lineOf, nextTurn, swallow } from '../support'

// Each pair of tests below does the same thing twice, so that whichever runs second shows a leak from the other.
const twice = (title: string, body: () => unknown) =>
  test.each([1, 2])(`${title} (%i)`, async () => void (await body()))

describe('a double from beforeAll', () => {
  const api = { get: () => 'real', limit: 1 }
  const real = api.get
  let get: any
  let rule: any
  beforeAll(() => {
    get = stub(api, 'get').returns('shared').returns('first', { times: 1 })
    rule = get.when('special').returns('rule')
    replace(api, 'limit', 2)
    api.get()
  })

  twice('starts with no calls and its limited answers unspent', () => {
    expect(get).not.toHaveBeenCalled()
    expect([api.get(), api.get()]).toEqual(['first', 'shared'])
  })

  twice("loses a test's own answers, rules and name", () => {
    expect([api.get(), api.get(), get('special'), get.getMockName()]).toEqual([
      'first',
      'shared',
      'rule',
      expect.stringMatching(/get$/),
    ])
    stub(api, 'get').returns('override').returns('never used', { times: 1 }).named('renamed')
    rule.returns('changed')
  })

  twice('comes back after a restore', () => {
    expect(api.get).toBe(get)
    get.restore()
    expect(api.get).toBe(real)
    expect(stub(api, 'get').returns('new')()).toBe('new')
  })

  twice('comes back after a reset', () => {
    expect(api.get()).toBe('first')
    get.mockReset()
    expect(api.get()).toBeUndefined()
  })

  twice('is a stub again after a test made it a spy', () => {
    get.mockReset()
    expect(api.get()).toBeUndefined()
    spy(api, 'get')
    expect(api.get()).toBe('real')
  })

  twice('comes back after an assignment', () => {
    expect([api.get, api.limit]).toEqual([get, 2])
    api.get = () => 'assigned'
    api.limit++
  })
})

describe('describes', () => {
  const target = { run: () => 'real' }
  describe.each(['a', 'b'])('%s', (name) => {
    let seenBefore: string
    beforeAll(() => {
      seenBefore = target.run()
      stub(target, 'run').returns(name)
    })
    afterAll(() => expect(target.run()).toBe(name))
    test("do not see each other's stubs", () => expect([seenBefore, target.run()]).toEqual(['real', name]))
  })
})

describe('a describe body', () => {
  const target = { run: () => 'real' }
  const free = stub('free').returns(1)
  const users = fake<any>('users', { count: 0 })
  const inBlock = scope(() => stub(target, 'run').returns('block')())
  const forFile = fileScope(() => stub({ run() {} }, 'run'))

  describe('inside another', () => {
    free.returns(2)
    test("answers for the outer one's doubles, for its own tests", () => expect(free()).toBe(2))
  })

  test('may have a block, or patch for the whole file', () => {
    expect([target.run(), inBlock, forFile()]).toEqual(['real', 'block', undefined])
  })

  twice('may make free-standing doubles and mocks, which each test gets fresh', () => {
    expect([free(), calls(free, users).length, users.count, Object.keys(users)]).toEqual([1, 1, 0, ['count']])
    const handle = replace(users, 'count', 5)
    users.count++
    handle.restore()
    users.count++
    users.count++
    users.extra = true
    users.find.returns('leak')
    users.find()
  })
})

describe('scope()', () => {
  const target = { run: () => 'real' }

  test("returns its result, restores, and leaves its calls in the test's ledger", () => {
    expect(scope(() => stub(target, 'run').returns('stubbed')())).toBe('stubbed')
    expect([target.run(), calls(target).length]).toEqual(['real', 1])
  })

  test('lasts until an async block settles', async () => {
    const result = await scope(async () => {
      stub(target, 'run').returns('stubbed')
      await nextTurn()
      return target.run()
    })
    expect([result, target.run()]).toEqual(['stubbed', 'real'])
  })

  test("restores, and throws the block's own error without unmet expectations on top", async () => {
    const error = new Error('own')
    const fail = () => {
      stub(target, 'run').expects()
      throw error
    }
    expect(errorOf(fail)).toBe(error)
    await expect(scope(async () => fail())).rejects.toBe(error)
    expect(target.run()).toBe('real')
  })

  test('shows a swallowed violation beside the error that it led to', () => {
    const message = failureOf(() => {
      swallow(() => mock<any>('gateway').pay())
      throw 'not paid'
    })
    expect(message).toMatch(/^2 problems:\n\n1\) "not paid"\n\n2\) Unexpected call: gateway.pay\(\)/)
  })

  test('does not repeat a violation that the code wrapped in its own error', () => {
    const message = failureOf(() => {
      try {
        mock<any>('gateway').pay()
      } catch (error) {
        throw new Error(`Checkout failed: ${(error as Error).message}`, { cause: error })
      }
    })
    expect(message).toMatch(/^Checkout failed: Unexpected call/)
  })

  test('shows one that is only the cause of its error, and says so', () => {
    const message = failureOf(() => {
      try {
        mock<any>('gateway').pay()
      } catch (cause) {
        throw new Error('Checkout failed', { cause })
      }
    })
    expect(message).toMatch(/Checkout failed[^]*Unexpected call[^]*is the cause of the test's own error.$/)
  })

  test('is an error when it outlives its parent, and is undone with it', async () => {
    let inner!: Promise<unknown>
    const message = failureOf(() => {
      inner = scope(async () => {
        stub(target, 'run')
        await nextTurn()
      })
    })
    expect(message).toMatch(
      /still running when a scope\(\) block in the test ".*outlives its parent.*" ended.\nBlocks must nest/,
    )
    expect(target.run()).toBe('real')
    await inner
  })

  test('passes on the violations of a block that a failure cut short', async () => {
    const message = await asyncFailureOf(async () => {
      void scope(async () => {
        swallow(() => mock<any>('gateway').pay())
        await new Promise(() => {})
      })
      throw new Error('timed out')
    })
    expect(message).toMatch(/timed out[^]*Unexpected call: gateway.pay/)
    expect(message).not.toContain('must nest')
  })

  test('needs a function', () => {
    expect(() => scope(1 as never)).toThrow('the argument must be a function')
  })
})

describe('fileScope()', () => {
  let module: any
  twice('gives what a factory declares inside a test to the file', async () => {
    module ??= await fileScope(async () => {
      const early = stub('early').returns(1)
      await nextTurn()
      return { early, late: stub('late').returns(2), users: fake<any>('users') }
    })
    expect([module.early(), module.late(), module.users.find(), calls().length]).toEqual([1, 2, undefined, 3])
  })

  test('does not take what the test declares meanwhile, nor the calls of work that it started', async () => {
    const target = { run: () => 'real' }
    let later!: Promise<unknown>
    await scope(async () => {
      const loading = fileScope(async () => {
        await nextTurn()
        later = nextTurn().then(() => target.run())
      })
      stub(target, 'run').returns('stubbed')
      await loading
      expect(await later).toBe('stubbed')
    })
    expect(target.run()).toBe('real')
  })

  test("leaves the calls that it makes to the test's stubs", () => {
    const target = { run: () => 'real' }
    stub(target, 'run').returns('stubbed')
    expect([fileScope(() => target.run()), calls().length]).toEqual(['stubbed', 1])
  })

  test('lets an error through', () => {
    expect(() => fileScope(() => JSON.parse('{'))).toThrow(SyntaxError)
  })
})

describe('a double whose scope has ended', () => {
  test('answers as before, stays out of the ledger, and warns once, naming its test', () => {
    const warn = stub(console, 'warn')
    const late = scope(() => stub('late').returns('rest').returns('first', { times: 1 }))
    const line = lineOf(1)
    expect([late(1), late()]).toEqual(['first', 'rest'])
    expect(calls()).toHaveLength(1)
    expect(warn.mock.calls[0][0]).toMatch(
      new RegExp(`late\\(1\\) was called at .*${line} after .*the test ".*naming its test"`),
    )
  })

  test('fails no later test for being strict, and counts towards no expectation', async () => {
    configure({ lateCalls: 'ignore' })
    const gateway = scope(() => {
      const made = mock<any>('gateway')
      made.pay.expects().resolves('paid')
      made.pay()
      return made
    })
    expect([await gateway.pay(), gateway.refund()]).toEqual(['paid', undefined])
  })

  test("fails the running scope under lateCalls: 'fail', also when swallowed", () => {
    const late = scope(() => stub('late'))
    const message = failureOf(() => {
      configure({ lateCalls: 'fail' })
      swallow(late)
    })
    expect(message).toMatch(/^late\(\) was called at .* had ended/)
  })

  test('keeps the setting that its own scope chose', () => {
    const late = scope(() => (configure({ lateCalls: 'ignore' }), stub('late')))
    configure({ lateCalls: 'fail' })
    expect(late()).toBeUndefined()
  })

  test('cannot be configured', () => {
    const late = scope(() => stub('late'))
    expect(() => late.returns(1)).toThrow(
      /returns\(\) was called on late, which belongs to .* That has ended/,
    )
  })

  test('is replaced by a new one when it is stubbed again', () => {
    const target = { run: () => 'real' }
    const holder = { free: scope(() => stub('free')) }
    target.run = scope(() => stub(target, 'run'))
    expect([stub(target, 'run').returns('new')(), stub(holder, 'free').returns('new')()]).toEqual([
      'new',
      'new',
    ])
  })
})

describe('verify()', () => {
  test('throws what is pending, and then forgets it', () => {
    const gateway = mock<any>('gateway')
    gateway.pay.expects()
    swallow(() => gateway.refund())
    scope(() =>
      expect(verify).toThrow(
        /2 problems[^]*Unexpected call: gateway.refund[^]*Unmet expectation: gateway.pay/,
      ),
    )
    expect(verify).not.toThrow()
  })

  test('leaves a met expectation in force', () => {
    const message = failureOf(() => {
      const pay = stub('pay')
      pay.expects()
      pay()
      verify()
      pay()
    })
    expect(message).toMatch(/^One call too many/)
  })

  test('lists the first ten of many problems, and the same one only once', () => {
    const message = failureOf(() => {
      const gateway = mock<any>('gateway')
      for (let i = 0; i < 150; i++) swallow(() => gateway.pay(i % 12))
    })
    expect(message).toMatch(/^12 problems:[^]*\n10\) Unexpected[^]*\n… and 2 more$/)
  })
})

describe('unusedStubs', () => {
  const target = { a() {}, b() {} }

  test('are ignored by default', () => {
    const warn = stub(console, 'warn')
    scope(() => stub(target, 'a'))
    expect(warn).not.toHaveBeenCalled()
  })

  test("fail under 'fail': stubs, answered members and rules, each with its place", () => {
    const line = lineOf(3)
    const message = failureOf(() => {
      configure({ unusedStubs: 'fail' })
      stub(target, 'a').when()
      fake<any>('users').find.returns(1)
      const rate = stub('rate').returns(1)
      rate.when('x').returns(2)
      rate('y')
    })
    expect(message.match(/^Unused stub/gm)).toHaveLength(3)
    expect(message).toMatch(new RegExp(`a at .*${line} was never called`))
    expect(message).toMatch(/users.find at .* was never called[^]*The rule rate\("x"\) at .* matched no call/)
  })

  test('leave out what was called, spies, and expectations', () => {
    const warn = stub(console, 'warn')
    scope(() => {
      configure({ unusedStubs: 'warn' })
      stub('called')()
      stub(target, 'a')
      spy(target, 'a')
      stub(target, 'b').expects().never()
    })
    expect(warn).not.toHaveBeenCalled()
  })

  test("warn under 'warn', wherever in the scope it was set", () => {
    const warn = stub(console, 'warn')
    scope(() => {
      stub('idle')
      configure({ unusedStubs: 'warn' })
    })
    expect(warn).toHaveBeenCalledWithSequence([
      [expect.stringContaining('Unused stub: idle was never called')],
    ])
  })
})

test.each<[unknown, string]>([
  [{ lateCall: 'fail' }, 'there is no option "lateCall". Did you mean "lateCalls"?'],
  [{ verbose: true }, 'The options are: lateCalls, unusedStubs, snapshotArgs, cassettes.'],
  [{ unusedStubs: true }, `"unusedStubs" must be one of 'ignore', 'warn', 'fail', but it is true`],
  [{ snapshotArgs: [1] }, 'false or a list of classes'],
  [undefined, 'the options must be an object'],
])('configure(%j) is refused', (settings, message) => {
  expect(() => configure(settings as never)).toThrow(message)
})

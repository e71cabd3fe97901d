import { calls, scope, spy, stub } from 'callbook'
import { failureOf, isJest, runner, swallow } from '../../support'

const error = new Error('down')

describe("the runner's matchers", () => {
  test('read calls and results', () => {
    const add = stub('add').returns(3)
    expect(add).not.toHaveBeenCalled()
    add(1, 2)
    add(2)
    expect(add).toHaveBeenCalledTimes(2)
    expect(add).toHaveBeenNthCalledWith(1, 1, 2)
    expect(add).toHaveBeenLastCalledWith(2)
    expect(add).toHaveReturnedWith(3)
    expect(add).not.toHaveReturnedWith(4)
    expect(failureOf(() => expect(add).toHaveBeenCalledWith(9))).toContain('add')
  })

  test('read settled results and the order among native mocks', async () => {
    const [ours, native] = [stub().resolves(1), runner.fn()]
    await ours()
    native()
    ours()
    const [first, last] = ours.mock.invocationCallOrder
    expect(native.mock.invocationCallOrder[0]).toBeGreaterThan(first)
    expect(native.mock.invocationCallOrder[0]).toBeLessThan(last)
    if (isJest) return
    const vitestExpect = expect as any
    vitestExpect(ours).toHaveResolvedWith(1)
    vitestExpect(ours).toHaveResolvedTimes(1)
    vitestExpect(ours).toHaveBeenCalledBefore(native)
    vitestExpect(native).not.toHaveBeenCalledBefore(ours)
  })

  test('leave expect.assertions alone', () => {
    expect.assertions(1)
    const rate = stub()
    rate.when({ a: 1 }).returns(1)
    expect(rate({ a: 1 })).toBe(1)
  })
})

describe('the mock property', () => {
  test('has the shape of a native one, and stays live', async () => {
    const owner = { run: stub().returns(1, { times: 1 }).throws(error, { times: 1 }).rejects(error) }
    const { calls: kept, results, settledResults } = owner.run.mock
    owner.run('a')
    swallow(() => owner.run('b'))
    const promise = owner.run({ c: 1 })
    expect(settledResults[2]).toEqual({ type: 'incomplete', value: undefined })
    await promise.catch(() => {})
    expect(kept).toEqual([['a'], ['b'], [{ c: 1 }]])
    expect(results).toEqual([
      { type: 'return', value: 1 },
      { type: 'throw', value: error },
      { type: 'return', value: promise },
    ])
    expect(settledResults.map(({ type, value }) => [type, value])).toEqual([
      ['fulfilled', 1],
      ['rejected', error],
      ['rejected', error],
    ])
    expect([owner.run.mock.lastCall, owner.run.mock.contexts[0]]).toEqual([[{ c: 1 }], owner])
  })

  test('shows a running call as incomplete, and lets its lists be taken apart', () => {
    const run: any = stub().does(() => run.mock.results[0].type)
    expect(run({ a: 1 }, 2, { b: 1 })).toBe('incomplete')
    expect(run.mock.calls[0].reverse()).toEqual([{ b: 1 }, 2, { a: 1 }])
  })
})

describe("the runner's methods", () => {
  test('answer as ours do', async () => {
    const next = stub()
      .mockReturnValue('rest')
      .mockReturnValueOnce('a')
      .mockImplementationOnce(() => 'b')
    next.mockResolvedValueOnce('c').mockRejectedValueOnce(error)
    expect([next(), next(), await next(), await next().catch((e: Error) => e), next()]).toEqual([
      'a',
      'b',
      'c',
      error,
      'rest',
    ])
    expect(await next.mockResolvedValue('d')()).toBe('d')
    expect(next.mockImplementation()()).toBeUndefined()
    await expect(next.mockRejectedValue(error)()).rejects.toBe(error)
    const builder = { where: stub().mockReturnThis().mockName('where') }
    expect(builder.where()).toBe(builder)
    expect(builder.where.getMockName()).toBe('where')
  })

  test('mockClear forgets the calls, in the ledger too, and keeps the answers', () => {
    const [a, b] = [stub('a').returns(1), stub('b')]
    a()
    b()
    a.mockClear()
    expect([a.mock.calls.length, calls().map(({ name }) => name), a()]).toEqual([0, ['b'], 1])
  })

  test('mockReset does to a spy what this runner does to its own', () => {
    const [ours, theirs] = [{ run: () => 'real' }, { run: () => 'real' }]
    spy(ours, 'run').mockReturnValue('x').mockReset()
    runner.spyOn(theirs, 'run').mockReturnValue('x').mockReset()
    expect(ours.run()).toBe(theirs.run())
  })

  test('mockRestore gives the real method back', () => {
    const target = { run: () => 'real' }
    const real = target.run
    stub(target, 'run').mockRestore()
    expect(target.run).toBe(real)
  })
})

test("the runner's clear, reset and restore do not reach a double, nor disturb the order", () => {
  stub(console, 'warn')
  const [a, b] = [stub().returns(1), stub()]
  a()
  runner.clearAllMocks()
  runner.resetAllMocks()
  runner.restoreAllMocks()
  b()
  expect(a()).toBe(1)
  expect([a, b, a]).toHaveBeenCalledInOrder({ exact: true })
})

test('a spy over a native mock keeps its own calls and answers', () => {
  const native = runner.fn(() => 'native')
  native()
  const ours = spy(native).mockReturnValueOnce('ours')
  expect([ours(), ours()]).toEqual(['ours', 'native'])
  expect([ours.mock.calls.length, native.mock.calls.length]).toEqual([2, 2])
})

describe('clearAllMocks and its siblings', () => {
  test.each(['clearAllMocks', 'resetAllMocks', 'restoreAllMocks'] as const)(
    '%s in a body warns once when an older call is read',
    (method) => {
      const warn = stub(console, 'warn')
      const render = stub('render')
      render()
      runner[method]()
      render()
      expect([render.mock.calls.length, calls(render).length]).toEqual([2, 2])
      expect(warn).toHaveBeenCalledTimes(1)
      expect(warn).toHaveBeenCalledWith(
        expect.stringMatching(/render still has the calls[^]*render.mockClear\(\)/),
      )
    },
  )

  test.each([14, 15, 16, 17])('are noticed after %i calls', (count) => {
    const warn = stub(console, 'warn')
    const render = stub('render')
    for (let i = 0; i < count; i++) render()
    expect(render).toHaveBeenCalled()
    expect(warn).not.toHaveBeenCalled()
    runner.clearAllMocks()
    expect(render).toHaveBeenCalled()
    expect(warn).toHaveBeenCalled()
  })

  test('say nothing of a double that had no call then, or has been cleared', () => {
    const warn = stub(console, 'warn')
    const [early, late] = [stub('early'), stub('late')]
    early()
    runner.clearAllMocks()
    late()
    early.mockClear()
    expect([early.mock.calls, late.mock.calls]).toEqual([[], [[]]])
    expect(warn).not.toHaveBeenCalled()
  })

  describe('in a hook', () => {
    const render = stub('render')
    beforeEach(() => {
      render()
      runner.clearAllMocks()
    })
    test('say nothing', () => {
      const warn = stub(console, 'warn')
      expect(render).toHaveBeenCalledTimes(1)
      expect(warn).not.toHaveBeenCalled()
    })
  })
})

describe('a mock property that was kept', () => {
  test("behaves after mockClear as this runner's does", () => {
    const lengths = [stub(), runner.fn()].map((fn: any) => {
      const kept = fn.mock
      fn(1)
      fn.mockClear()
      fn(2)
      fn(3)
      return [kept.calls.length, fn.mock.calls.length]
    })
    expect(lengths[0]).toEqual(lengths[1])
  })

  test('follows a list that the test has emptied or replaced', () => {
    const log: any = stub('log')
    log(1)
    log.mock.calls.length = 0
    expect(log.mock.lastCall).toBeUndefined()
    log(2)
    expect(log.mock.lastCall).toEqual([2])
    log.mock.calls = []
    expect(log).not.toHaveBeenCalled()
  })

  test('has live lists of contexts and instances', () => {
    const Pool: any = stub('Pool').returns({ size: 1 })
    const { instances, contexts } = Pool.mock
    const pool = new Pool()
    expect([instances[0], contexts[0]]).toEqual([pool, pool])
  })

  describe('from beforeAll', () => {
    const send = stub('send')
    let state: any, list: unknown[]
    beforeAll(() => void (list = (state = send.mock).calls))
    test.each([1, 2])("shows the running test's calls: %i", (n) => {
      send(n)
      expect([state.calls, list]).toEqual([[[n]], [[n]]])
    })
  })
})

test('mockThrow and its Once form throw', () => {
  const read = stub().mockThrow(error).mockThrowOnce(new Error('first'))
  expect(read).toThrow('first')
  expect(read).toThrow('down')
})

describe('withImplementation', () => {
  test('goes before every answer while its callback runs, and spends none', () => {
    const rate = stub().returns(1).returns(0, { times: 1 })
    rate.withImplementation(
      () => 2,
      () => expect([rate(), rate.getMockImplementation()!()]).toEqual([2, 2]),
    )
    expect([rate(), rate()]).toEqual([0, 1])
  })

  test('lasts for an async callback, still counts expectations, and ends when that fails', async () => {
    const rate = stub().returns(1)
    rate.expects('a')
    const callback = async () => {
      await null
      expect(rate('a')).toBe(2)
      throw error
    }
    await expect(rate.withImplementation(() => 2, callback)).rejects.toBe(error)
    expect(() => rate.withImplementation(() => 3, stub().throws(error))).toThrow(error)
    expect(
      await rate.withImplementation(
        () => 4,
        async () => {},
      ),
    ).toBe(rate)
    expect(rate()).toBe(1)
  })
})

test('getMockImplementation gives the default answer as a function, and records nothing', () => {
  const [first, rest] = [() => 'first', () => 'rest']
  const given = [stub(), runner.fn()].map((fn: any) =>
    fn.mockImplementation(rest).mockImplementationOnce(first).getMockImplementation(),
  )
  expect(given[0]).toBe(given[1])
  const five = stub().returns(5)
  expect([five.getMockImplementation()!(), five.mock.calls]).toEqual([5, []])
  expect([stub().getMockImplementation(), spy(rest).getMockImplementation()]).toEqual([undefined, rest])
})

test("the runner's spyOn works over a double", () => {
  const dice = { roll: () => 4 }
  const real = dice.roll
  scope(() => {
    stub(dice, 'roll').returns(5)
    const theirs = runner.spyOn(dice, 'roll')
    expect(dice.roll()).toBe(5)
    theirs.mockReturnValue(6)
    expect(dice.roll()).toBe(6)
  })
  runner.restoreAllMocks()
  expect(dice.roll).toBe(real)
})

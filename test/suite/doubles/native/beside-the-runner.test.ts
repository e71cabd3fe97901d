import { calls, spy, stub } from 'callbook'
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

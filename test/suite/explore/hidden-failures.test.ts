import { everyFault, everyOrder, fake, stub, type OrderRun } from 'callbook'
import { asyncFailureOf } from '../support'
import { ignore, remote, reportOf, warnings } from './order/support'

const twice = (run: OrderRun) => Promise.all([remote(run)(), remote(run)()])

describe('an assertion inside an answer', () => {
  const writers = (allowed: number) => async (run: OrderRun) => {
    let writing = 0
    const file = fake('file', {
      open: async () => void expect(++writing).toBeLessThanOrEqual(allowed),
      close: async () => void writing--,
    })
    run.reorders(file)
    await Promise.allSettled([file.open().then(file.close), file.open().then(file.close)])
  }

  test('fails its run of everyOrder although the error is caught', async () => {
    const report = await reportOf(writers(1))
    expect(report).toMatch(/^everyOrder: the scenario fails in the run where file.open/)
    expect(report).toContain('An assertion failed in the answer to file.open(), and its error was caught.')
    expect(await everyOrder(writers(2))).toMatchObject({ complete: true })
  })

  test('fails its run of everyFault although the error is caught', async () => {
    const report = await asyncFailureOf(() =>
      everyFault(async (run) => {
        const charge = stub<() => Promise<void>>('charge').resolves()
        const refund = stub<(amount: number) => void>('refund').does((amount) => expect(amount).toBe(40))
        run.breaks(charge)
        await charge()
          .catch(() => refund(4))
          .catch(ignore)
      }),
    )
    expect(report).toMatch(/fails when charge\(\) rejects[^]*in the answer to refund\(4\)/)
  })

  test.each<[string, () => unknown]>([
    ['a matcher of values', () => expect({ a: 1 }).toEqual({ a: 2 })],
    ['a matcher of calls', () => expect(stub()).toHaveBeenCalledWith(1)],
    ['a matcher of ours', () => expect([stub(), stub()]).toHaveBeenCalledInOrder()],
    ['a matcher of promises', () => expect(Promise.resolve(1)).resolves.toBe(2)],
  ])('is known when it comes from %s', async (_, check) => {
    const report = await reportOf((run) => {
      const load = remote(run).does(async () => void (await check()))
      return Promise.allSettled([load(), load()])
    })
    expect(report).toContain('An assertion failed in the answer to remote()')
  })

  test('is not mistaken for an error of the code’s own', async () => {
    const { runs } = await everyOrder(async (run) => {
      class AssertionError extends Error {}
      const check = remote(run).rejects(new AssertionError('no'))
      await Promise.allSettled([check(), check()])
    })
    expect(runs).toBe(6)
  })
})

describe('a fault that the code drops', () => {
  const search = (use: (sending: Promise<void>) => unknown) =>
    everyFault(async (run) => {
      const send = stub<() => Promise<void>>('send').resolves()
      run.breaks(send)
      await use(send())
    })

  test.each<[string, (sending: Promise<void>) => unknown]>([
    ['as it is', ignore],
    [
      'as a cause',
      (sending) => void sending.catch((cause) => Promise.reject(new Error('unsent', { cause }))),
    ],
  ])('%s fails its run of everyFault', async (_, use) => {
    const report = await asyncFailureOf(() => search(use))
    expect(report).toMatch(/^everyFault: the scenario fails when send\(\) rejects[^]*with no handler/)
    expect(report).not.toContain('came out of the scenario')
  })

  test('is not one that it handles in the background', async () => {
    expect(await search((sending) => void sending.catch(ignore))).toEqual({ runs: 2 })
  })
})

describe('a subject that everyOrder could do nothing with', () => {
  const tooLate = async (run: OrderRun) => {
    const save = stub<() => Promise<void>>('save').resolves()
    await Promise.all([save(), twice(run)])
    run.breaks(save)
  }

  test('is an error if nothing could be broken', async () => {
    expect(await reportOf(tooLate)).toMatch(/^everyOrder found nothing to break/)
    expect(await everyOrder(tooLate, { maxFaults: 0 })).toMatchObject({ runs: 6 })
  })

  test('gets one warning if it has no answer', async () => {
    const seen = warnings()
    await everyOrder(async (run) => {
      const [save, log] = [stub('save'), stub('log').returns(undefined)]
      run.reorders(save, log)
      await Promise.all([save(), log(), twice(run)])
    })
    expect(seen).toEqual([
      expect.stringContaining('everyOrder did not reorder save, because it has no answer'),
    ])
  })
})

test('a report does not read from an argument to see whether it is a request', async () => {
  const strict = Object.defineProperty({}, 'method', { get: stub().throws(new Error('was read')) })
  const report = await reportOf(async (run) => {
    await remote(run)(strict)
    throw new Error('the real failure')
  })
  expect(report).toMatch(/^everyOrder: the scenario fails[^]*the real failure/)
})

import { calls, everyFault, everyOrder, fake, inOrder, mock, resolved, stub, type OrderRun } from 'callbook'
import { asyncFailureOf, failureOf, nextTurn, runner } from '../../support'
import {
  distinct,
  ignore,
  increment,
  newStore,
  outcomesOf,
  remote,
  reportOf,
  tokenIn,
  twoWorkers,
  warnings,
} from './support'

describe('the runs', () => {
  test('are the 70 orders of two workers with two calls each', async () => {
    expect(await everyOrder(twoWorkers())).toEqual({ runs: 70, complete: true, depth: 7 })
  })

  test('begin with each chain of calls running to its end, and come in the same order each time', async () => {
    const search = () =>
      outcomesOf(async (run) => {
        const log: string[] = []
        const step = stub<(name: string) => Promise<unknown>>().does(async (name) => log.push(name))
        run.reorders(step)
        await Promise.all(['a', 'b'].map((name) => step(`${name}1`).then(() => step(`${name}2`))))
        return log.join(' ')
      })
    const orders = await search()
    expect(orders.slice(0, 2)).toEqual(['a1 a2 b1 b2', 'b1 b2 a1 a2'])
    expect(await search()).toEqual(orders)
  })

  test('hold only what is named, and only after it is named', async () => {
    const { runs } = await everyOrder(async (run) => {
      const { store } = newStore()
      await Promise.all([store.get(), store.get()])
      run.reorders(store.get)
      await Promise.all([increment(store), increment(store)])
    })
    expect(runs).toBe(6)
  })

  test('each have their own ledger, and leave the test’s alone', async () => {
    const send = stub<() => Promise<void>>().resolves()
    await everyOrder(async (run) => {
      run.reorders(send)
      await Promise.all([send(), send()])
      expect(calls(resolved(send))).toHaveLength(2)
    })
    expect(calls()).toEqual([])
  })
})

describe('the limits', () => {
  test('depth ends the search early, and the result says so', async () => {
    expect(await everyOrder(twoWorkers(), { depth: 1 })).toEqual({ runs: 5, complete: false, depth: 1 })
    expect(await everyOrder(twoWorkers(), { depth: 99 })).toEqual({ runs: 70, complete: true, depth: 7 })
  })

  test('maxRuns may end it once depth 2 is covered', async () => {
    expect(await everyOrder(twoWorkers(), { maxRuns: 20 })).toEqual({ runs: 20, complete: false, depth: 2 })
    expect(await everyOrder(twoWorkers(), { maxRuns: 70 })).toMatchObject({ complete: true })
  })

  test('too few runs are an error, whose advice works', async () => {
    const report = await reportOf(twoWorkers(), { maxRuns: 10 })
    expect(report).toContain('everyOrder needs 17 runs to reach depth 2, but maxRuns is 10.')
    expect(report).toContain('Pass { maxRuns: 17 } to go on, or settle for { depth: 1 }.')
    expect(await everyOrder(twoWorkers(), { maxRuns: 17 })).toMatchObject({ depth: 2 })
    expect(await everyOrder(twoWorkers(), { maxRuns: 10, depth: 1 })).toMatchObject({ depth: 1 })
    expect(await reportOf(twoWorkers(), { maxRuns: 20, depth: 3 })).toContain('runs to reach depth 3')
    expect(await reportOf(twoWorkers(), { maxRuns: 2 })).toContain(
      '5 runs to reach depth 1 (and more for depth 2)',
    )
    expect(await reportOf(twoWorkers(), { maxRuns: 2, depth: 1 })).toContain('Pass { maxRuns: 5 }.')
  })

  test('a failure within too few runs is still reported', async () => {
    expect(await reportOf(twoWorkers(true), { maxRuns: 3 })).toContain('An update was lost')
  })
})

describe('anyTime and idle', () => {
  test('anyTime goes on at each point of the work, last of all in the first run', async () => {
    const seen = await outcomesOf(async (run) => {
      const { store, count } = newStore()
      run.reorders(store)
      void increment(store)
      await run.anyTime()
      return `${calls(resolved(store.get), resolved(store.set)).length} replies, count ${count()}`
    })
    expect(seen).toEqual([
      '2 replies, count 1',
      '0 replies, count 0',
      '0 replies, count 0',
      '1 replies, count 0',
      '1 replies, count 1',
    ])
  })

  test('idle goes on when work that nobody awaits is over', async () => {
    const counts = await outcomesOf(async (run) => {
      const { store, count } = newStore()
      run.reorders(store)
      void [increment(store), increment(store)]
      await run.idle()
      expect(calls(resolved(store.set))).toHaveLength(2)
      return count()
    })
    expect(distinct(counts)).toEqual([1, 2])
  })

  test('moments that are left when the scenario returns happen before it is verified', async () => {
    const scenario = (times: number) => (run: OrderRun) => {
      const [load, done] = [remote(run), stub('done')]
      done.expects().times(times)
      void [load().then(() => done()), load().then(() => done())]
    }
    expect(await everyOrder(scenario(2))).toMatchObject({ runs: 6 })
    expect(await reportOf(scenario(3))).toMatch(/^everyOrder: the scenario fails in its first run/)
  })
})

describe('with faults', () => {
  const faultsIn = (options?: object) =>
    outcomesOf(async (run) => {
      const send = remote(run)
      run.breaks(send)
      await Promise.allSettled([send('a'), send('b')])
      return run.faults.map(({ args }) => args[0]).join('')
    }, options)

  test('each is tried in every order, one to a run unless maxFaults says otherwise', async () => {
    // A broken call has only its reply.
    expect((await faultsIn()).sort()).toEqual([...Array(6).fill(''), ...'aaabbb'])
    expect((await faultsIn({ maxFaults: 2 })).filter((faults) => faults === 'ab')).toHaveLength(2)
    expect(await faultsIn({ maxFaults: 0 })).toHaveLength(6)
  })

  test('a fault is a departure', async () => {
    expect(await faultsIn({ depth: 1 })).toEqual(['', 'a', 'b', '', ''])
  })

  test('a call fails in its own form, with the given error, whether it is held or not', async () => {
    const outcomes = await outcomesOf(
      async (run) => {
        const api = fake('api', { held: async () => {}, free: async () => {}, sync: ignore })
        run.reorders(api.held, api.sync)
        run.breaks(api)
        await (async () => (await api.held(), await api.free(), api.sync()))().catch(ignore)
        return run.faults.map(({ outcome, value }) => `${outcome} ${value}`).join()
      },
      { error: ({ name }) => name },
    )
    expect(outcomes).toEqual(['', 'rejected api.held', 'rejected api.free', 'threw api.sync'])
  })

  test('an error function that throws ends the search', async () => {
    const error = stub().throws(new Error('oops'))
    await expect(faultsIn({ error })).rejects.toThrow(/^everyOrder\(\): the "error" function must return/)
  })

  test('counts and inOrder bind every run that has no fault', async () => {
    const scenario = (awaits: boolean) => async (run: OrderRun) => {
      const log = mock<{ first(): void; second(): void }>('log')
      const load = remote(run)
      inOrder(log.first.expects(), log.second.expects())
      run.breaks(load)
      const first = load().then(() => log.first(), ignore)
      await Promise.all([
        first,
        load()
          .then(() => (awaits ? first : undefined))
          .then(() => log.second(), ignore),
      ])
    }
    expect(await everyOrder(scenario(true))).toMatchObject({ complete: true })
    expect(await reportOf(scenario(false))).toMatch(
      /^everyOrder: the scenario fails in the run where remote\(\) \(call 2\) took effect/,
    )
  })
})

describe('only', () => {
  test('makes the one run that failed, with no probe before it', async () => {
    let started = 0
    const scenario = async (run: OrderRun) => {
      started++
      const load = stub<() => Promise<void>>('load').does(() => Promise.resolve())
      run.reorders(load)
      run.losesReplies(load)
      const winner = await Promise.race(
        [
          load().then(() => 'a'),
          load().then(
            () => 'b',
            () => 'b failed',
          ),
        ].map((p) => p.catch(ignore)),
      )
      if (winner === 'b failed' && run.faults[0].tookEffect) throw new Error('found')
    }
    const report = await reportOf(scenario)
    started = 0
    const again = await reportOf(scenario, { only: tokenIn(report) })
    expect(started).toBe(1)
    expect(again).toBe(report.replace(/This was run .*\n/, ''))
  })

  test('warns when its run passes, since the others were not tried', async () => {
    const seen = warnings()
    const only = tokenIn(await reportOf(twoWorkers(true)))
    expect(await everyOrder(twoWorkers(), { only })).toEqual({ runs: 1, complete: false, depth: 0 })
    expect(seen).toEqual([expect.stringContaining(`Take out { only: '${only}' }`)])
  })

  test('is refused by another scenario', async () => {
    const only = tokenIn(await reportOf(twoWorkers(true)))
    for (const calls of [1, 3]) {
      const other = (run: OrderRun) => Promise.all(Array.from({ length: calls }, () => remote(run)()))
      expect(await reportOf(other, { only })).toMatch(/^everyOrder: .* does not fit this scenario/)
    }
    expect(await reportOf(twoWorkers(), { only: `${only}9` })).toContain('does not fit')
  })
})

describe('misuse', () => {
  test('bad arguments are refused before any run', () => {
    expect(() => everyOrder(undefined as never)).toThrow('everyOrder(): the scenario must be a function')
    expect(() => everyOrder(ignore, { only: 'first' })).toThrow(
      '"only" must be the token that a failure ends with',
    )
    expect(() => everyOrder(ignore, { maxfaults: 1 } as object)).toThrow('Did you mean "maxFaults"?')
  })

  test('reorders() refuses what it could never hold', async () => {
    const naming = (...subjects: unknown[]) => reportOf((run) => run.reorders(...(subjects as [])))
    expect(await naming()).toContain('run.reorders() needs the doubles to reorder')
    expect(await naming(runner.fn())).toContain("is the runner's mock")
    expect(await naming(resolved(stub()))).toContain('resolved(…) means nothing here')
  })

  test('a run cannot be used once it is over', async () => {
    let kept!: OrderRun
    await everyOrder((run) => twoWorkers()((kept = run)), { depth: 1 })
    expect(() => kept.anyTime()).toThrow('everyOrder: run.anyTime() was called after its run had ended.')
  })

  test('a search inside or beside another is refused', async () => {
    expect(await reportOf(() => everyFault(ignore))).toContain('while another was running')
    const first = everyOrder(twoWorkers(), { depth: 1 })
    expect(() => everyOrder(twoWorkers())).toThrow('everyOrder() was called while another was running')
    await first
  })

  test('a search that is not awaited fails its scope, and makes no further run', async () => {
    const scenario = stub<(run: OrderRun) => unknown>().does(twoWorkers())
    expect(failureOf(() => void everyOrder(scenario))).toMatch(/^everyOrder .* Is an await missing/)
    let started = 0
    const message = await asyncFailureOf(
      () => new Promise((end) => void everyOrder((run) => (started++, twoWorkers()(run), end(0)))),
    )
    expect(message).toMatch(/^everyOrder was still in run 1 when its test ended. Is an await missing/)
    for (let i = 0; i < 20; i++) await nextTurn()
    expect([started, scenario.mock.calls.length]).toEqual([1, 0])
  })
})

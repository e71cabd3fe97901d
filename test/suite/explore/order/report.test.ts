import { clock, everyOrder, fake, mock, stub, type OrderRun } from 'callbook'
import { lineOf, textOf } from '../../support'
import { ignore, increment, newStore, remote, reportOf, sleep, tokenIn, twoWorkers } from './support'

const headlineOf = async (scenario: (run: OrderRun) => unknown) => (await reportOf(scenario)).split('\n')[0]

/** Fails when the second of the two comes first. */
async function inTurn(first: Promise<unknown>, second: Promise<unknown>) {
  if (await Promise.race([first.then(() => false), second.then(() => true)])) throw new Error('overtaken')
}

describe('a run that fails', () => {
  test('is told moment by moment', async () => {
    const report = await reportOf(twoWorkers(true))
    expect(report)
      .toBe(`everyOrder: the scenario fails in the run where store.get() (call 2) took effect before store.get() (call 1) replied.

What happened in that run
    1 store.get() (call 1) took effect <place>
  ✗ 2 store.get() (call 2) took effect <place>
    3 store.get() (call 2) replied 0 <place>
    4 store.set(1) (call 1) took effect <place>
    5 store.set(1) (call 1) replied <place>
    6 store.get() (call 1) replied 0 <place>
    7 store.set(1) (call 2) took effect <place>
    8 store.set(1) (call 2) replied <place>

It failed with
    An update was lost

This was run 3, with 1 departure (✗) from the usual order. All with fewer passed.
To repeat only this run, pass { only: '${tokenIn(report)}' }`)
  })

  test('has a first line on what was unusual', async () => {
    const staleRead = async (run: OrderRun) => {
      const { store } = newStore()
      run.reorders(store)
      expect((await Promise.all([store.set(1), store.get()]))[1]).toBe(1)
    }
    expect(await headlineOf(staleRead)).toBe(
      'everyOrder: the scenario fails in the run where store.get took effect before store.set, which was called first.',
    )
    expect(await headlineOf((run) => inTurn(remote(run)(), run.anyTime()))).toContain(
      'where run.anyTime() went on before remote took effect.',
    )
    expect(await headlineOf((run) => inTurn(run.anyTime(), run.anyTime()))).toContain(
      'where run.anyTime() went on before another.',
    )
    clock.freeze()
    expect(await headlineOf((run) => (run.reorders(clock), inTurn(remote(run)(), sleep(50))))).toContain(
      'where a timer fired before remote took effect.',
    )
  })

  test('shows faults, calls that were not held, and what was still waiting', async () => {
    const report = await reportOf(
      async (run) => {
        const [charge, audit, log] = [remote(run, 'charge'), remote(run, 'audit'), stub('log').returns()]
        run.losesReplies(charge)
        run.breaks(log)
        const charging = charge(40).catch(ignore)
        void audit()
        await charging
        await (async () => log('done'))().catch(ignore)
        if (run.faults.length === 2 && run.faults[0].tookEffect) throw new Error('both')
      },
      { maxFaults: 2 },
    )
    expect(report)
      .toBe(`everyOrder: the scenario fails in the run where charge(40) lost its reply, and then log("done") failed.

What happened in that run
    1 charge(40) took effect <place>
  ✗ 2 charge(40) lost its reply <place>
  ✗ 3 log("done") failed <place>

Still waiting at that point
    1 audit(), to take effect <place>

It failed with
    both

This was run 12, with 2 departures (✗) from the usual order. All with fewer passed.
To repeat only this run, pass { only: '${tokenIn(report)}' }`)
  })

  test('says when an aborted call never took effect', async () => {
    const report = await reportOf(async (run) => {
      const [effect, controller] = [stub(), new AbortController()]
      remote(run, 'save')
        .does(async () => effect())(controller.signal)
        .catch(ignore)
      controller.abort()
      await run.idle()
      expect(effect).toHaveBeenCalled()
    })
    expect(report).toMatch(/^everyOrder: .* where save\(.*\) was aborted and never took effect\./)
    expect(report).toMatch(/✗ 1 save.* was aborted, and never took effect/)
  })

  test('points at the assertion, with its two values', async () => {
    let place = ''
    const error = await everyOrder(async (run) => {
      const { store, count } = newStore()
      run.reorders(store)
      await Promise.all([increment(store), increment(store)])
      place = lineOf(1)
      expect({ count: count() }).toEqual({ count: 2 })
    }).catch((error) => error)
    expect(error.stack.split('\n').find((line: string) => /^ +at /.test(line))).toContain(place)
    expect(textOf(error)).toMatch(/\+ +"count": 1/)
    expect([error.actual, error.expected]).toEqual([{ count: 1 }, { count: 2 }])
  })

  test('late in the search is made again for its places, and is reported even if it then passes', async () => {
    const failingFrom = (last: number) => {
      let started = 0
      return reportOf(async (run) => {
        await twoWorkers()(run)
        if (++started >= 30 && started <= last) throw new Error('late')
      })
    }
    expect(await failingFrom(Infinity)).toMatch(/took effect <place>[^]*This was run 30,/)
    expect(await failingFrom(30)).toMatch(/took effect\n[^]*late[^]*This was run 30,/)
  })

  test('through a rejection that nobody handles says so', async () => {
    const report = await reportOf(async (run) => {
      const save = remote(run, 'save')
      run.breaks(save)
      void save()
    })
    expect(report).toMatch(/^everyOrder: the scenario fails in the run where save\(\) failed\./)
    expect(report).toContain('A promise was rejected with no handler.')
    expect(report).toContain('everyOrder broke save')
  })
})

describe('a deadlock', () => {
  test('names the calls that wait', async () => {
    const report = await reportOf(async (run) => {
      const queues: Record<string, Promise<void>> = {}
      const locks = fake('locks', {
        async take(name: string) {
          const earlier = queues[name]
          let release = ignore
          queues[name] = new Promise((resolve) => (release = resolve))
          await earlier
          return release
        },
      })
      run.reorders(locks)
      const withBoth = async (a: string, b: string) => {
        for (const release of [await locks.take(a), await locks.take(b)]) release()
      }
      await Promise.all([withBoth('a', 'b'), withBoth('b', 'a')])
    })
    expect(report).toContain(`The scenario has not returned, nothing is left to pick, and no timer or I/O
is under way.

Still waiting for their answers
    1 locks.take("a") (call 3) <place>
    2 locks.take("b") (call 4) <place>

This was run 3,`)
    expect(report).toMatch(/^everyOrder: the scenario deadlocks in the run where locks.take/)
  })

  test('in the code’s own promises says so, with a violation that it caught', async () => {
    const report = await reportOf(
      () => new Promise(() => void (async () => mock<any>('db').drop())().catch(ignore)),
    )
    expect(report).toContain('the code is waiting for a promise of\nits own')
    expect(report).toContain('caught by the code under test')
    expect(tokenIn(report)).toBeTruthy()
  })
})

describe('no choice', () => {
  test('is an error that says why', async () => {
    expect(await reportOf(ignore)).toContain('Name the async calls before the code under test runs')
    expect(await reportOf((run) => void remote(run))).toContain('No call was held.')
    expect(await reportOf((run) => remote(run).returns(undefined as never)())).toContain(
      'A call that gives no promise is never held: remote.',
    )
    const breaking = (run: OrderRun, send = remote(run)) => (run.breaks(send), send())
    expect(await reportOf(breaking, { maxFaults: 0 })).toContain('maxFaults is 0')
    expect(await reportOf((run) => remote(run)()))
      .toBe(`everyOrder found no choice of order or fault, so it has tested no race.
Only one moment was waiting at a time, as when there is one caller, or a lock.
To have a second caller start at any point, put await run.anyTime() before it.

What happened in the only run
    1 remote() took effect <place>
    2 remote() replied <place>`)
  })
})

describe('a scenario that is not repeatable', () => {
  test('is an error that shows where two runs differ', async () => {
    let count = 0
    const report = await reportOf((run) => {
      const { store } = newStore()
      run.reorders(store)
      return Promise.all([store.get(), count++ ? store.set(1) : store.get()])
    })
    expect(report)
      .toContain(`everyOrder: the scenario is not repeatable, so its orders cannot be tried one by one.
Two runs were given the same order, but differed at choice 1.

The earlier run had these waiting
    1 store.get() (call 1), to take effect <place>
    2 store.get() (call 2), to take effect <place>

This run had these waiting
    1 store.get(), to take effect <place>
    2 store.set(1), to take effect <place>
`)
  })

  test('also when a cache hides the calls, or one that could fail', async () => {
    let cached: Promise<unknown> | undefined
    const report = await reportOf((run) => {
      const load = remote(run, 'load')
      run.breaks(load)
      if (cached) throw new Error('stale')
      return (cached = load())
    })
    expect(report).toMatch(
      /The earlier run came to a call that could fail[^]*This run ended before that[^]*stale/,
    )
  })
})

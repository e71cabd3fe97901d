import { calls, committed, everyOrder, fake, stub, timeline, transactional, type OrderRun } from 'callbook'
import { distinct, ignore, outcomesOf, remote, reportOf, warnings } from './support'

const twice = (run: OrderRun, load: () => unknown) => (
  run.reorders(load),
  Promise.allSettled([load(), load()])
)

describe('which calls are held', () => {
  test.each<[string, () => () => unknown]>([
    ['resolves', () => stub().resolves(1)],
    ['rejects', () => stub().rejects(new Error('no'))],
    ['an async function', () => stub().does(async () => 1)],
    ['a default promise', () => fake<{ load(): unknown }>('api', {}, { otherwise: Promise.resolve() }).load],
    [
      'an async method with no answer',
      () =>
        fake(
          class Api {
            async load() {}
          },
        ).load,
    ],
  ])('%s, from the first run', async (_, make) => {
    expect(await outcomesOf((run) => twice(run, make()))).toHaveLength(6)
  })

  test.each([
    ['a promise', () => Promise.resolve(1)],
    ['a bare thenable', () => ({ then: (resolve: (n: number) => void) => resolve(1) })],
  ])('a plain function that gives %s, after a probe that does not count', async (_, answer) => {
    let started = 0
    const result = await everyOrder((run) => (started++, twice(run, stub().does(answer))))
    expect([result.runs, started]).toEqual([6, 7])
  })

  test('one that is first called in a later run starts the search again', async () => {
    const scenario = (answer: () => Promise<void>) => async (run: OrderRun) => {
      const [load, late] = [remote(run), stub().does(answer)]
      run.reorders(late)
      if (await Promise.race([load().then(() => false), load().then(() => true)])) await late()
    }
    expect(await everyOrder(scenario(() => Promise.resolve()))).toEqual(
      await everyOrder(scenario(async () => {})),
    )
  })

  test('never one that gives no promise, also beside an answer that does', async () => {
    await everyOrder(async (run) => {
      const load = stub<(key: string) => unknown>().does(() => Promise.resolve(2))
      load.when('cached').returns(1)
      run.reorders(load)
      const both = [load('a'), load('b')]
      expect(load('cached')).toBe(1)
      expect(await Promise.all(both)).toEqual([2, 2])
    })
  })

  test('only the replies of a function that gives both, with a warning', async () => {
    const seen = warnings()
    const { runs } = await everyOrder(async (run) => {
      const load = stub<(key?: string) => unknown>('load').does((key) => key ?? Promise.resolve())
      await twice(run, load)
      expect(load('cached')).toBe('cached')
    })
    expect(runs).toBe(2)
    expect(seen).toEqual([expect.stringContaining('load gives a promise from some calls only')])
  })

  test('not a query builder, with a warning', async () => {
    const seen = warnings()
    await everyOrder(async (run) => {
      const db = fake('db', { select: () => ({ then: ignore, where: () => 'rows' }) })
      run.reorders(db)
      expect(db.select().where()).toBe('rows')
      await twice(run, remote(run))
    })
    expect(seen).toEqual([expect.stringContaining('db.select gives a thenable with methods of its own')])
  })

  test('doubles whose names change are not learnt for ever', async () => {
    let id = 0
    const report = await reportOf(async (run) => {
      const api = fake(`api${id++}`, { load: () => Promise.resolve() })
      run.reorders(api)
      await api.load()
    })
    expect(report).toMatch(/^everyOrder: the scenario is not repeatable/)
  })
})

describe('a held call', () => {
  test('has its answer chosen at the call', async () => {
    await everyOrder(async (run) => {
      const next = stub<() => Promise<string>>().resolves('first', { times: 1 }).resolves('second')
      run.reorders(next)
      const both = Promise.all([next(), next()])
      next.resolves('too late')
      expect(await both).toEqual(['first', 'second'])
    })
  })

  test('gives its answer the arguments as they were at the call', async () => {
    await everyOrder(async (run) => {
      const write = stub<(rows: number[]) => Promise<number>>().does(async (rows) => rows.length)
      run.reorders(write)
      const buffer = [1, 2]
      const written = write(buffer)
      buffer.length = 0
      await run.anyTime()
      expect(await written).toBe(2)
      expect(calls(write)[0].rawArgs[0]).toBe(buffer)
    })
  })

  test('settles in the ledger when it replies, and not when it takes effect', async () => {
    await everyOrder(async (run) => {
      const load = stub<() => Promise<void>>('load').rejects('no')
      run.reorders(load)
      let isSettled = false
      load().catch(() => (isSettled = true))
      await run.anyTime()
      expect(timeline(load).includes('rejected')).toBe(isSettled)
    })
  })

  test('rejects if its answer throws', async () => {
    const outcomes = await outcomesOf(async (run) => {
      let count = 0
      const load = stub().does(() => {
        if (count++ > 0) throw new Error('no')
        return Promise.resolve()
      })
      run.reorders(load)
      return (await Promise.allSettled([load(), (async () => load())()])).map(({ status }) => status).join()
    })
    expect(distinct(outcomes)).toEqual(['fulfilled,rejected', 'rejected,fulfilled'])
  })

  test('whose answer waits does not stall the others', async () => {
    await everyOrder(async (run) => {
      let [last, count] = [Promise.resolve(), 0]
      const db = fake('db', {
        async lock() {
          const earlier = last
          let unlock = ignore
          last = new Promise((resolve) => (unlock = resolve))
          await earlier
          return unlock
        },
        get: async () => count,
        set: async (n: number) => void (count = n),
      })
      run.reorders(db)
      const increment = async () => {
        const unlock = await db.lock()
        await db.set((await db.get()) + 1).finally(unlock)
      }
      await Promise.all([increment(), increment()])
      expect(count).toBe(2)
    })
  })

  test('can be a transaction, or a query in one', async () => {
    await everyOrder(
      async (run) => {
        const db = transactional(fake('db', { save: async (_: string) => {} }))
        run.reorders(db)
        run.breaks(db)
        await Promise.allSettled(['a', 'b'].map(async (row) => db.transaction((tx) => tx.save(row))))
        expect(committed(db)).toHaveLength(2 - run.faults.length)
      },
      { depth: 2 },
    )
  })
})

describe('an aborted call', () => {
  const fates = (pass: (signal: AbortSignal) => unknown) =>
    outcomesOf(async (run) => {
      let isSaved = false
      const save = stub<(options: unknown) => Promise<unknown>>().does(async () => (isSaved = true))
      run.reorders(save)
      const controller = new AbortController()
      const outcome = save(pass(controller.signal)).then(
        () => 'replied',
        (reason) => reason,
      )
      await run.anyTime()
      controller.abort('aborted')
      const [told, wasSaved] = [await outcome, isSaved]
      await run.idle()
      return `${told}, ${wasSaved ? 'saved before' : isSaved ? 'saved later' : 'never saved'}`
    })

  test.each([
    ['an argument', (signal: AbortSignal) => signal],
    ['an option', (signal: AbortSignal) => ({ signal })],
  ])('rejects at once, and may still take effect, with its signal as %s', async (_, pass) => {
    expect((await fates(pass)).sort()).toEqual([
      'aborted, never saved',
      'aborted, saved before',
      'aborted, saved later',
      'replied, saved before',
    ])
  })

  test('is never sent if it was aborted from the start', async () => {
    await everyOrder(async (run) => {
      const answer = stub<() => Promise<void>>().resolves()
      const save = stub<(signal: AbortSignal) => Promise<void>>().does(async () => answer())
      run.reorders(save)
      await expect(save(AbortSignal.abort('early'))).rejects.toBe('early')
      await twice(run, remote(run))
      expect(answer).not.toHaveBeenCalled()
    })
  })
})

import {
  call,
  calls,
  clock,
  configure,
  deepMock,
  everyFault,
  fake,
  faults,
  inOrder,
  mock,
  resolved,
  spy,
  stub,
  type FaultRun,
} from 'callbook'
import { asyncFailureOf, nextTurn, runner } from '../support'

interface Store {
  read(key: string): Promise<string>
  write(key: string, value: string): Promise<void>
  close(): void
}

const newStore = () => fake<Store>('store', { read: async () => 'value', write: async () => {}, close() {} })
const brokenIn = (run: FaultRun) => run.faults.map(({ name, args }) => [name, ...args].join(' ')).join(' + ')
const ignore = () => {}

async function copy(store: Store) {
  await store.write('b', await store.read('a'))
  store.close()
}

/** Which calls each run broke. */
async function explored(
  act: (run: FaultRun) => Promise<unknown>,
  options?: Parameters<typeof everyFault>[1],
) {
  const seen: string[] = []
  const { runs } = await everyFault(async (run) => {
    await act(run).catch(ignore)
    seen.push(brokenIn(run))
  }, options)
  expect(runs).toBe(seen.length)
  return seen
}

describe('the runs', () => {
  test('are a clean one, then one for each call', async () => {
    const seen = await explored(async (run) => {
      const store = newStore()
      run.breaks(store)
      await copy(store)
    })
    expect(seen).toEqual(['', 'store.read a', 'store.write b value', 'store.close'])
  })

  test('break only what is named, and only after it is named', async () => {
    const seen = await explored(async (run) => {
      const store = newStore()
      await store.write('seed', 'x')
      run.breaks(store.write)
      run.breaks(store.write, store.close)
      await copy(store)
    })
    expect(seen).toEqual(['', 'store.write b value', 'store.close'])
  })

  test('can be narrowed to calls with given arguments', async () => {
    const seen = await explored(async (run) => {
      const store = newStore()
      run.breaks(call(store.read, 'b'))
      await Promise.all(['a', 'b', 'c'].map((key) => store.read(key)))
    })
    expect(seen).toEqual(['', 'store.read b'])
  })

  test('reach the members of a deep mock', async () => {
    const seen = await explored(async (run) => {
      const db = deepMock<{ users: Store; posts: Store }>('db')
      db.users.read.resolves('kim')
      db.posts.read.resolves('hello')
      db.posts.close.returns()
      run.breaks(db.users, db.posts.read)
      await db.users.read('1')
      await db.posts.read('2')
      db.posts.close()
    })
    expect(seen).toEqual(['', 'db.users.read 1', 'db.posts.read 2'])
  })

  test('with depth 2 also break each later call, those of the recovery too', async () => {
    const act = async (run: FaultRun) => {
      const store = newStore()
      run.breaks(store)
      await store.read('a').catch(() => store.read('backup'))
      store.close()
    }
    expect(await explored(act, { depth: 2 })).toEqual([
      '',
      'store.read a',
      'store.close',
      'store.read a + store.read backup',
      'store.read a + store.close',
    ])
    expect(await explored(act, { depth: 9 })).toHaveLength(5)
  })

  test('may differ in their arguments, and in the name of a single double', async () => {
    let id = 0
    const seen = await explored(async (run) => {
      const send = stub<(id: number) => void>(`send${++id}`).returns()
      run.breaks(send)
      send(id)
    })
    expect(seen).toEqual(['', 'send2 2'])
  })

  test('work with a synchronous scenario', async () => {
    const outcomes: string[] = []
    await everyFault((run) => {
      const log = stub<() => void>('log').returns()
      run.breaks(log)
      expect(run.faults).toEqual([])
      try {
        log()
      } catch {
        expect(run.faults).toHaveLength(1)
      }
      outcomes.push(calls(log)[0].outcome)
    })
    expect(outcomes).toEqual(['returned', 'threw'])
  })
})

describe('a broken call', () => {
  async function outcomes(answer: () => unknown, options?: Parameters<typeof everyFault>[1]) {
    const real = stub().does(answer)
    let result
    await everyFault(async (run) => {
      const load = spy(() => real()).named('load')
      run.breaks(load)
      await (async () => load())().catch(ignore)
      result = { ran: calls(real).length > 0, outcome: calls(load)[0].outcome, error: calls(load)[0].value }
    }, options)
    return result!
  }

  test.each([
    ['a value', () => 1, 'threw'],
    ['a promise', async () => 1, 'rejected'],
    ['a rejection', () => Promise.reject(new Error('own')), 'rejected'],
    ['a thenable', () => ({ then: (resolve: () => void) => resolve() }), 'rejected'],
  ])('that gave %s fails in the same form, instead of running', async (_, answer, outcome) => {
    expect(await outcomes(answer)).toEqual({ ran: false, outcome, error: new Error('everyFault broke load') })
  })

  test('fails with the given error', async () => {
    const error = faults.diskFull()
    expect(await outcomes(ignore, { error })).toMatchObject({ error: { code: 'ENOSPC' } })
    expect(await outcomes(ignore, { error: faults.timeout })).toMatchObject({ error: { code: 'ETIMEDOUT' } })
    expect(await outcomes(ignore, { error: ({ name }) => `no ${name}` })).toMatchObject({ error: 'no load' })
  })

  test('does not pass off a broken error function as the fault', async () => {
    await expect(outcomes(ignore, { error: stub().throws(new Error('oops')) })).rejects.toThrow(
      'the "error" function must return the error, but it threw: oops',
    )
  })
})

describe('each run', () => {
  test('sees outer doubles as a new test would, and leaves the test’s ledger alone', async () => {
    const next = stub<() => string>().returns('once', { times: 1 }).returns('again')
    const save = stub<() => void>().returns()
    next()
    await everyFault(async (run) => {
      run.breaks(save)
      expect(calls()).toEqual([])
      expect([next(), next()]).toEqual(['once', 'again'])
      next.returns('changed')
      await (async () => save())().catch(ignore)
    })
    expect(calls()).toHaveLength(1)
    expect(next()).toBe('again')
  })

  test('starts at the same time, with the same timers', async () => {
    clock.freeze(0)
    const timer = stub()
    setTimeout(timer, 50)
    await everyFault(async (run) => {
      const load = stub<() => Promise<void>>().resolves(undefined, { delay: 10 })
      run.breaks(load)
      expect(Date.now()).toBe(0)
      await clock.runUntilSettled(load()).catch(ignore)
      await clock.advance(100)
      expect(timer).toHaveBeenCalledTimes(1)
    })
    expect(Date.now()).toBe(0)
  })

  test('is not given the calls that the one before left under way', async () => {
    const store = newStore()
    const seen: string[] = []
    await everyFault(async (run) => {
      run.breaks(store)
      await nextTurn()
      await store.read('a').catch(ignore)
      void Array.from({ length: 50 })
        .reduce<Promise<void>>((chain) => chain.then(), Promise.resolve())
        .then(store.close)
      seen.push(brokenIn(run))
    })
    expect(seen).toEqual(['', 'store.read a'])
  })
})

describe('expectations', () => {
  const scenario = (act: (store: Store) => Promise<unknown>) => async (run: FaultRun) => {
    const store = mock<Store>('store')
    inOrder(
      store.read.expects('a').resolves('value'),
      store.write.expects('b', 'value').resolves(),
      store.close.expects(),
    )
    run.breaks(store.read, store.write)
    await act(store).catch(ignore)
  }

  test('bind counts and order in the clean run only', async () => {
    const closing = (store: Store) => copy(store).catch(() => [store.close(), store.close()])
    expect(await everyFault(scenario(closing))).toEqual({ runs: 3 })
    const message = await asyncFailureOf(() => everyFault(scenario((store) => store.read('a'))))
    expect(message).toMatch(/^everyFault: the scenario fails in its clean run, with no call broken\./)
    expect(message).toContain('store.write("b", "value")')
  })

  test('do not excuse an unexpected call that the code swallows after a fault', async () => {
    const retrying = (store: Store) => copy(store).catch(() => store.read('unknown'))
    const message = await asyncFailureOf(() => everyFault(scenario(retrying)))
    expect(message).toMatch(/^everyFault: the scenario fails when store.read\("a"\) rejects\./)
    expect(message).toContain('caught by the code under test')
  })

  test('a stub that only some runs use is not called unused', async () => {
    configure({ unusedStubs: 'fail' })
    const seen = await explored(async (run) => {
      const [pay, refund] = [stub<() => Promise<void>>('pay').resolves(), stub()]
      run.breaks(pay)
      await pay().catch(refund)
    })
    expect(seen).toEqual(['', 'pay'])
  })
})

describe('misuse', () => {
  const breaking = (...subjects: unknown[]) =>
    asyncFailureOf(() => everyFault((run) => run.breaks(...(subjects as []))))

  test('breaks() refuses what it could never break', async () => {
    expect(await breaking()).toContain('run.breaks() needs the doubles to break')
    expect(await breaking({ save() {} })).toContain('is not a double, and has none')
    expect(await breaking(undefined)).toContain('subject 1 is undefined, which is not a double')
    expect(await breaking(runner.fn())).toContain(
      "is the runner's mock, whose calls callbook can neither follow nor make fail",
    )
    expect(await breaking(resolved(stub()))).toContain('resolved(…) means nothing here')
  })

  test('breaks() is refused once its run is over', async () => {
    let kept: FaultRun
    await explored(async (run) => {
      const store = newStore()
      ;(kept = run).breaks(store)
      store.close()
    })
    expect(() => kept.breaks(stub())).toThrow('after its run had ended')
  })

  test('bad arguments are refused before any run', () => {
    const scenario = stub()
    expect(() => everyFault(undefined as never)).toThrow('the scenario must be a function')
    expect(() => everyFault(scenario, { depth: 0 })).toThrow('"depth" must be a whole number, 1 or more')
    expect(() => everyFault(scenario, { maxruns: 5 } as object)).toThrow('Did you mean "maxRuns"?')
    expect(scenario).not.toHaveBeenCalled()
  })

  test('one inside another is refused', async () => {
    expect(await asyncFailureOf(() => everyFault(() => everyFault(ignore)))).toContain(
      'while another was running',
    )
  })
})

describe('losesReplies', () => {
  const outcomesWith = async (answer: () => unknown) => {
    const outcomes: string[] = []
    await everyFault(
      async (run) => {
        const real = stub().does(answer)
        const charge = spy(() => real()).named('charge')
        run.losesReplies(charge)
        await (async () => charge())().catch(ignore)
        const faults = run.faults.map(({ outcome, value, tookEffect }) => `${outcome} ${value} ${tookEffect}`)
        outcomes.push(`ran ${calls(real).length} ${faults}`.trim())
      },
      { error: 'fault' },
    )
    return outcomes
  }

  test.each([
    ['a promise', async () => 1, 'rejected', true],
    ['a value', () => 1, 'threw', true],
    ['a rejection', () => Promise.reject('own'), 'rejected', false],
    ['a throw', () => JSON.parse(''), 'threw', false],
  ])('breaks a call that gives %s, and then lets it run and fail', async (_, answer, outcome, tookEffect) => {
    expect(await outcomesWith(answer)).toEqual([
      'ran 1',
      `ran 0 ${outcome} fault false`,
      `ran 1 ${outcome} fault ${tookEffect}`,
    ])
  })

  test('finds a double charge, which breaks() does not', async () => {
    const scenario = (method: 'breaks' | 'losesReplies') => async (run: FaultRun) => {
      let charged = 0
      const charge = stub<() => Promise<unknown>>('charge').does(async () => charged++)
      run[method](charge)
      await charge().catch(() => charge())
      expect(charged).toBe(1)
    }
    await everyFault(scenario('breaks'))
    expect(await asyncFailureOf(() => everyFault(scenario('losesReplies')))).toMatch(
      /^everyFault: the scenario fails when charge\(\) loses its reply\./,
    )
  })
})

describe('a method with no answer', () => {
  const warningsWith = async (hasAnswer: boolean) => {
    const warn = stub(console, 'warn')
    await explored(async (run) => {
      const store = fake<Store>('store', { read: async () => 'value', write: async () => {} })
      if (hasAnswer) store.close.returns()
      run.breaks(store)
      await copy(store).finally(store.close)
    })
    return calls(warn).map(({ args }) => args[0])
  }

  test('gets one warning, with the way out', async () => {
    expect(await warningsWith(false)).toEqual([
      expect.stringMatching(
        /everyFault broke store.close at .* by throwing[^]*\.resolves\(\), or \.returns\(\)/,
      ),
    ])
  })

  test('gets none once it has one', async () => {
    expect(await warningsWith(true)).toEqual([])
  })
})

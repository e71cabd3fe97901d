import {
  anyArgs,
  call,
  calls,
  committed,
  mock,
  resolved,
  stub,
  timeline,
  transactional,
  verify,
} from 'callbook'
import { asyncFailureOf, failureOf, lineOf, nextTurn, swallow, withoutPlaces } from '../../support'
import { bank, boom, ignore, lasted, type Bank } from '../bank'

describe('a transaction with a function', () => {
  test('commits when it resolves, and gives its value', async () => {
    const db = bank()
    const result = db.transaction(async (tx) => {
      await tx.debit('a')
      await tx.credit('b')
      return 'done'
    })
    expect(lasted(db)).toEqual([])
    expect(await result).toBe('done')
    expect(lasted(db)).toEqual(['a', 'b'])
    expect(db).toHaveCommitted()
    expect(db).not.toHaveRolledBack()
  })

  test('rolls back when it rejects, with the same error', async () => {
    const db = bank()
    db.credit.rejects(boom)
    const result = db.transaction(async (tx) => {
      await tx.debit('a')
      await tx.credit('b')
    })
    await expect(result).rejects.toBe(boom)
    expect(lasted(db)).toEqual([])
    expect(db).toHaveRolledBack()
    expect(db).not.toHaveCommitted()
  })

  test('ends at once when the function is not async', () => {
    const db = bank()
    expect(db.transaction((tx) => (tx.debit('a'), 7))).toBe(7)
    expect(() =>
      db.transaction((tx) => {
        tx.debit('b')
        throw boom
      }),
    ).toThrow(boom)
    expect(lasted(db)).toEqual(['a'])
  })

  test("gives a promise whenever the class's own method is async", async () => {
    class Store {
      async transaction(_fn?: (tx: Store) => unknown): Promise<any> {}
      put(_key: string) {}
    }
    const db = transactional(mock(Store))
    db.put.returns()
    await expect(db.transaction((tx) => (tx.put('a'), 1))).resolves.toBe(1)
    await expect(
      db.transaction(() => {
        throw boom
      }),
    ).rejects.toBe(boom)
    await db.transaction().then((tx) => tx.commit())
    expect(lasted(db)).toEqual(['a'])
  })

  test('takes options before or after the function', () => {
    const db: any = bank()
    db.transaction('SERIALIZABLE', (tx: Bank) => tx.debit('a'))
    db.transaction((tx: Bank) => tx.debit('b'), { timeout: 5 })
    db.transaction({ isolation: 'high' }).commit()
    expect(lasted(db)).toEqual(['a', 'b'])
  })

  test('keeps the ending that the function chose itself', async () => {
    const db = bank()
    await db.transaction(async (tx) => {
      await tx.debit('a')
      await tx.rollback()
    })
    await db
      .transaction(async (tx) => {
        await tx.debit('b')
        await tx.commit()
        throw boom
      })
      .catch(ignore)
    expect(lasted(db)).toEqual(['b'])
  })

  test('leaves out failed calls that the code caught', async () => {
    const db = bank()
    db.debit.rejects(boom, { times: 1 }).throws(boom, { times: 1 })
    await db.transaction(async (tx) => {
      await tx.debit('rejects').catch(ignore)
      swallow(() => tx.debit('throws'))
      await tx.debit('works')
    })
    expect(lasted(db)).toEqual(['works'])
  })

  test('is in the ledger, with no call that the code did not make', async () => {
    const db = bank()
    const notify = stub('notify')
    await db.transaction(async (tx) => tx.debit('a'))
    notify()
    expect(calls().map(({ name }) => name)).toEqual(['db.transaction', 'db.debit', 'notify'])
    expect([db.debit, resolved(db.transaction), notify]).toHaveBeenCalledInOrder()
  })

  test('may have another name', async () => {
    const db = transactional(mock<Bank>('db'), { method: '$transaction' })
    db.debit.resolves()
    await db.$transaction((tx) => tx.debit('a'))
    const sql = transactional(mock<Bank>('sql'), { method: 'begin' })
    sql.debit.resolves()
    await sql.begin((tx) => tx.debit('b'))
    expect([lasted(db), lasted(sql)]).toEqual([['a'], ['b']])
  })

  test('refuses a list of queries, even if the code catches that', () => {
    const message = failureOf(() => {
      const db: any = bank()
      swallow(() => db.transaction([db.debit('a')]))
    })
    expect(withoutPlaces(message)).toContain('db.transaction at <place> was given a list of queries.')
  })
})

describe('a transaction that is ended by hand', () => {
  test('has a handle with commit() and rollback()', async () => {
    const db = bank()
    const [first, second] = [await db.transaction(), await db.transaction()]
    await first.debit('a')
    await second.debit('b')
    await first.rollback()
    await second.commit()
    expect(lasted(db)).toEqual(['b'])
    expect([db.rollback, resolved(db.commit)]).toHaveBeenCalledInOrder()
  })

  test('can be on the object itself', () => {
    const db = bank({ outside: 'fail' })
    db.begin()
    db.debit('a')
    db.rollback()
    db.begin()
    db.debit('b')
    db.commit()
    expect(lasted(db)).toEqual(['b'])
  })

  test('is rolled back by a commit that fails, and the rollback in the catch is fine', async () => {
    const db = bank()
    db.commit.rejects(boom)
    for (const tx of [db.transaction(), (db.begin(), db)]) {
      await tx.debit('a')
      await tx.commit().catch(() => tx.rollback())
    }
    expect(lasted(db)).toEqual([])
    expect(db).toHaveRolledBack()
    expect(db).not.toHaveCommitted()
  })

  test('is never opened by a begin that fails', async () => {
    const db = bank()
    db.begin.rejects(boom)
    await db.begin().catch(() => db.rollback())
    await db.debit('a')
    expect(lasted(db)).toEqual(['a'])
    expect(db).not.toHaveRolledBack()
  })

  test('commits with an answer of its own, but not while that is pending', async () => {
    const db = bank()
    db.commit.resolves(undefined, { times: 1 }).hangs()
    db.begin()
    db.debit('a')
    await db.commit()
    db.begin()
    db.debit('b')
    db.commit()
    await nextTurn()
    expect(lasted(db)).toEqual(['a'])
  })

  test('works with expectations and answers given before or after, and after a reset', async () => {
    const plain = mock<Bank & { commit(): Promise<void> }>('db')
    plain.commit.rejects(boom, { times: 1 })
    const db = transactional(plain)
    db.debit.resolves()
    db.transaction.expects(anyArgs as never).times(2)
    await expect(db.transaction().commit()).rejects.toBe(boom)
    db.transaction.mockReset()
    await db.transaction((tx) => tx.debit('a'))
    expect(lasted(db)).toEqual(['a'])
  })

  test.each(['commit', 'rollback'] as const)('%s() with nothing open is a violation', (method) => {
    const message = failureOf(() => swallow(() => bank()[method]()))
    expect(withoutPlaces(message)).toContain(`db.${method}() at <place> was called with no transaction open`)
  })
})

describe('savepoints', () => {
  test('roll back alone, and commit only with the transaction around them', async () => {
    const db = bank()
    const work = (name: string, fails: boolean) =>
      db.transaction(async (tx) => {
        await tx.transaction(async (inner) => inner.debit(`${name} kept`))
        await tx.transaction((inner) => (inner.debit('lost'), Promise.reject(boom))).catch(ignore)
        await tx.debit(`${name} last`)
        if (fails) throw boom
      })
    await work('first', true).catch(ignore)
    expect(db).not.toHaveCommitted()
    await work('second', false)
    expect(lasted(db)).toEqual(['second kept', 'second last'])
  })

  test('take the calls and savepoints made on the outer handle meanwhile', async () => {
    const db = bank()
    await db.transaction(async (tx) => {
      await tx
        .transaction(async () => {
          await tx.debit('lost')
          await tx.transaction(async (inner) => inner.debit('lost too'))
          throw boom
        })
        .catch(ignore)
      await tx.debit('kept')
    })
    expect(lasted(db)).toEqual(['kept'])
  })

  test('go with a rollback of their transaction', () => {
    const db = bank()
    const tx = db.transaction()
    tx.transaction().debit('a')
    tx.rollback()
    expect(lasted(db)).toEqual([])
  })

  test('stay apart when one outlasts another', () => {
    const db = bank()
    db.transaction((tx) => {
      const [first, second] = [tx.transaction(), tx.transaction()]
      first.debit('a')
      second.debit('b')
      first.rollback()
      second.commit()
    })
    expect(lasted(db)).toEqual(['b'])
  })
})

describe('overlapping', () => {
  const race = (on: ReturnType<typeof bank>) =>
    Promise.allSettled([
      on.transaction(async (tx) => {
        await tx.debit('a1')
        await nextTurn()
        await tx.debit('a2')
        throw boom
      }),
      on.transaction(async (tx) => {
        await tx.debit('b1')
        await tx.debit('b2')
      }),
    ])

  test('transactions stay apart', async () => {
    const db = bank()
    await race(db)
    expect(lasted(db)).toEqual(['b1', 'b2'])
  })

  test('savepoints stay apart', async () => {
    const db = bank()
    await db.transaction(race)
    expect(lasted(db)).toEqual(['b1', 'b2'])
  })
})

describe('a call outside a transaction', () => {
  test('commits at once, and so does a transaction on db inside another', () => {
    const db = bank()
    swallow(() =>
      db.transaction(() => {
        db.debit('a')
        db.transaction((other) => other.debit('b'))
        throw boom
      }),
    )
    expect(lasted(db)).toEqual(['a', 'b'])
  })

  test("is a violation with outside: 'fail', while one is open", () => {
    const line = lineOf(3)
    const message = failureOf(() => {
      const db = bank({ outside: 'fail' })
      db.transaction(() => swallow(() => db.debit('a')))
    })
    expect(message).toContain(`${line} was called outside any transaction`)
    expect(withoutPlaces(message)).toContain('It is no part of the transaction that began at <place>')
  })

  test("is a violation with outside: 'fail', while none is", () => {
    expect(failureOf(() => bank({ outside: 'fail' }).debit('a'))).toContain('No transaction is open.')
  })

  test('is not a call to another double', () => {
    const db = bank({ outside: 'fail' })
    bank().debit('a')
    stub()()
    expect(committed(db)).toEqual([])
  })
})

describe('a finished handle', () => {
  test.each(['debit', 'commit', 'rollback', 'begin', 'transaction'])('refuses %s()', (method) => {
    const message = failureOf(() => {
      const tx: any = bank().transaction((handle) => handle)
      swallow(() => tx[method]())
    })
    expect(withoutPlaces(message)).toContain(
      `db.${method}() at <place> was called on a finished handle: the transaction that began at <place> was committed.`,
    )
  })

  test('shows a missing await', async () => {
    const message = await asyncFailureOf(async () => {
      await bank().transaction(async (tx) => {
        void nextTurn()
          .then(() => tx.credit('b'))
          .catch(ignore)
      })
      await nextTurn()
    })
    expect(message).toContain('Is an await missing inside the transaction')
  })
})

describe('a transaction left open', () => {
  test.each(['begin', 'transaction'] as const)('by %s() fails the scope, at its line', (method) => {
    const message = failureOf(() => void bank()[method]())
    expect(message).toContain(`${lineOf(-1)} was left open.\nCommit it or roll it back on every path`)
  })

  test('by a function that is still running points to an await', () => {
    expect(failureOf(() => void bank().transaction(nextTurn))).toContain(
      'Is an await missing before db.transaction(…)?',
    )
  })

  test('may be a savepoint, whose calls do not last', async () => {
    const db = bank()
    db.transaction((tx) => void tx.transaction(async (inner) => inner.debit('a')))
    await nextTurn()
    expect(lasted(db)).toEqual([])
    expect(verify).toThrow(/The savepoint that began at .* was left open/)
  })

  test('is shown beside the failure that it caused', () => {
    const message = failureOf(() => {
      bank().begin()
      throw boom
    })
    expect(message).toMatch(/boom[^]*was left open/)
  })

  test('has no place after many calls', () => {
    const message = failureOf(() => {
      const db = bank()
      for (let i = 0; i < 200; i++) db.debit('a')
      db.begin()
    })
    expect(message).toMatch(/^A transaction was left open/)
  })
})

describe('one made in beforeAll', () => {
  let db: ReturnType<typeof bank>
  let seeding: typeof db
  beforeAll(() => {
    db = bank()
    db.debit('seed')
    seeding = db.transaction()
  })
  afterAll(() => seeding.rollback())

  test.each([1, 2])('is fresh in test %i', (n) => {
    expect(db).not.toHaveCommitted()
    db.transaction((tx) => tx.debit(`test ${n}`))
    expect(lasted(db)).toEqual([`test ${n}`])
    expect(timeline(db.debit)).toBe(`1 db.debit("test ${n}")`)
  })

  test('can be made stricter for a while', () => {
    expect(failureOf(() => transactional(db, { outside: 'fail' }).debit('a'))).toContain('outside any')
    db.debit('b')
    expect(db).toHaveCommitted([call(db.debit, 'b')])
  })

  test("refuses the hook's handle in a test", () => {
    expect(failureOf(() => seeding.commit())).toContain('belongs to the describe "one made in beforeAll"')
  })
})

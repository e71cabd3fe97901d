import { inspect } from 'node:util'
import { call, calls, committed, deepMock, fake, mock, scope, spyAll, stub, transactional } from 'callbook'
import { failureOf, lineOf, swallow } from '../../support'
import { bank, boom, ignore, lasted, type Bank } from '../bank'

const strict = { outside: 'fail' } as const

describe("a handle's members", () => {
  test("are the object's doubles, for answers, steps and matchers", async () => {
    const db = bank(strict)
    await db.transaction(async (tx) => {
      tx.debit.when('a').rejects(boom)
      await expect(tx.debit('a')).rejects.toBe(boom)
      expect(calls(db.debit)[0].location).toContain(lineOf(-1))
      expect(tx.debit).toBe(tx.debit)
      expect(tx.debit).toHaveBeenCalledWith('a')
      expect([call(tx.debit, 'a')]).toHaveBeenCalledInOrder()
      expect(calls(tx)).toEqual(calls(db))
    })
  })

  test('stay in the transaction when they are taken off it', () => {
    const db = bank(strict)
    db.credit.resolves()
    db.transaction((tx) => {
      const { debit } = tx
      debit('destructured')
      tx.debit.call(undefined, 'called')
      tx.debit.bind(tx)('bound')
      ;({ ...tx }).credit('spread')
    })
    expect(lasted(db)).toEqual(['destructured', 'called', 'bound', 'spread'])
  })

  test('include data, which is not wrapped', () => {
    const [rows, config] = [[1], { pool: new Map() }]
    const db = transactional(fake({ rows, config, size: 1, save() {} }))
    db.transaction((tx) => {
      expect(tx.rows).toBe(rows)
      expect(tx.config).toBe(config)
      tx.size = 2
      delete (tx as any).rows
      expect('size' in tx).toBe(true)
      expect(Object.hasOwn(tx, 'other')).toBe(false)
    })
    expect(db.size).toBe(2)
    expect(Object.hasOwn(db, 'rows')).toBe(false)
  })

  test("do not take in what a double's answer calls on the object", () => {
    const db = bank()
    db.debit.when('outer').does(() => db.debit('inner'))
    const tx = db.transaction()
    tx.debit('outer')
    tx.rollback()
    expect(lasted(db)).toEqual(['inner'])
  })
})

test('a handle equals only itself, and prints as one', () => {
  const db = bank()
  const save = stub('save')
  const [first, second] = [db.transaction(), db.transaction()]
  save(first)
  expect(save).toHaveBeenCalledWith(first)
  expect([call(save, second)]).not.toHaveBeenCalledInOrder()
  expect([call(save, db)]).not.toHaveBeenCalledInOrder()
  expect(failureOf(() => expect(save).toHaveBeenCalledWithSequence([]))).toContain(
    'save(db (in a transaction))',
  )
  expect(inspect(first)).toBe('db (in a transaction)')
  expect(failureOf(() => expect(first).toBe(1))).toContain('db (in a transaction)')
  first.commit()
  second.commit()
})

describe('the object may be', () => {
  test('a deep mock', async () => {
    const db = transactional(deepMock<{ eu: { accounts: Bank } }>('db'), strict)
    db.eu.accounts.debit.resolves()
    await db.transaction((tx) => tx.eu.accounts.debit('a'))
    expect(committed(db)).toMatchObject([{ name: 'db.eu.accounts.debit' }])
    expect(failureOf(() => db.eu.accounts.debit('b'))).toContain('outside any transaction')
  })

  test('a plain object of stubs and mocks, which gets its methods only for the scope', () => {
    const plain = { users: Object.freeze({ add: stub('add') }), accounts: fake<Bank>('accounts') }
    scope(() => {
      const db = transactional(plain, strict)
      db.transaction((tx) => (tx.users.add('kim'), tx.accounts.debit('a')))
      expect(lasted(db)).toEqual(['kim', 'a'])
      expect(Object.keys(db)).toEqual(['users', 'accounts'])
    })
    expect(Reflect.ownKeys(plain)).toEqual(['users', 'accounts'])
  })

  test('one that is given more doubles later', () => {
    const db = transactional(fake<{ accounts: Bank }>('db'))
    db.accounts = fake<Bank>('accounts')
    db.accounts.debit('a')
    expect(lasted(db)).toEqual(['a'])
  })

  test('a function, as a query builder is', () => {
    const sql = transactional(deepMock<{ sql(text: string): void }>().sql, strict)
    sql.returns()
    sql.transaction((tx) => tx('INSERT'))
    expect(lasted(sql)).toEqual(['INSERT'])
    expect(failureOf(() => sql('DELETE'))).toContain('outside any transaction')
  })

  test('a real object, whose methods stay in the transaction when they call each other', async () => {
    class Repository {
      async query(_text: string) {}
      async save(name: string) {
        await Promise.resolve()
        await this.query(name)
      }
      transaction<T>(_fn: (tx: Repository) => T): T {
        throw new Error('The real one ran')
      }
    }
    const real = new Repository()
    stub(real, 'query')
    const db = transactional(real, strict)
    await db.transaction((tx) => tx.save('kept'))
    await db.transaction((tx) => tx.save('lost').then(() => Promise.reject(boom))).catch(ignore)
    expect(lasted(db)).toEqual(['kept'])
    db.transaction((tx) => expect(tx).toBeInstanceOf(Repository))
  })

  test('a real object with private fields', () => {
    class Store {
      #rows: string[] = []
      add(row: string) {
        return this.#rows.push(row)
      }
      has(row: string) {
        return this.#rows.includes(row)
      }
      get size() {
        return this.#rows.length
      }
    }
    const real = new Store()
    stub(real, 'add').callsThrough()
    stub(real, 'size', 'get').callsThrough()
    const db = transactional(real, strict)
    expect(db.transaction((tx) => [tx.add('a'), tx.has('a'), tx.size])).toEqual([1, true, 1])
    const map = transactional(spyAll(new Map()), strict)
    expect(map.transaction((tx) => tx.set('b', 1).size)).toBe(1)
  })
})

describe('in a describe body', () => {
  const db = bank()
  let refusal = ''
  const real = { query: stub(), begin() {} }
  try {
    transactional(real)
  } catch (error) {
    refusal = (error as Error).message
  }

  test('a mock object can be made transactional, but a real method cannot be replaced', () => {
    db.transaction((tx) => tx.debit('a'))
    expect(lasted(db)).toEqual(['a'])
    expect(refusal).toContain('Move it into beforeEach')
  })
})

describe('transactional() refuses', () => {
  test.each([
    [[undefined], 'the first argument must be'],
    [[{ save() {} }], 'is not a double, and has none'],
    [['db', { outside: 'throw' }], `"outside" must be one of 'commit', 'fail'`],
    [['db', { method: 'commit' }], '"method" must be the name of a method'],
    [['db', { metod: 'tx' }], 'Did you mean "method"?'],
  ])('%j', ([object, options]: any[], message) => {
    expect(failureOf(() => transactional(object === 'db' ? mock() : object, options))).toContain(message)
  })

  test('an object that it cannot add to, and leaves nothing half done', () => {
    expect(failureOf(() => transactional(Object.freeze({ save: stub() })))).toContain('frozen')
    const odd = { save: stub(), rollback: 5 }
    swallow(() => transactional(odd))
    expect(Reflect.ownKeys(odd)).toEqual(['save', 'rollback'])
  })
})

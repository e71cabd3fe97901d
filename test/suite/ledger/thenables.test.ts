import {
  calls,
  committed,
  fake,
  rejected,
  resolved,
  scope,
  spy,
  stub,
  transactional,
  waitForCall,
} from 'callbook'
import { failureOf, nextTurn } from '../support'

const error = new Error('duplicate key')

/** As an ORM's query: it starts only when it is awaited. */
class Query {
  starts = 0
  constructor(private result: () => unknown = () => 'rows') {}
  exec() {
    this.starts++
    return Promise.resolve().then(this.result)
  }
  then(onResolved?: any, onRejected?: any) {
    return this.exec().then(onResolved, onRejected)
  }
  catch(onRejected?: any) {
    return this.exec().catch(onRejected)
  }
}
class ApiPromise<T> extends Promise<T> {}
const fail = () => Promise.reject(error)
const outcomeOf = (fn: any) => calls(fn).map(({ outcome, value }) => [outcome, value])

describe.each([
  ['a thenable', (result: any) => new Query(result)],
  [
    'a thenable with its own then',
    (result: any) => ({ then: (ok: any, no: any) => new Query(result).then(ok, no) }),
  ],
  ['a subclass of Promise', (result: any) => new ApiPromise((resolve) => resolve(result()))],
])('%s', (_name, make) => {
  test('gets its outcome when the code awaits it, and is the very same object', async () => {
    const query = make(() => 'rows')
    const before = Object.getOwnPropertyDescriptor(query, 'then')
    const find = stub('find').returns(query)
    expect(find()).toBe(query)
    expect(await query).toBe('rows')
    expect(outcomeOf(find)).toEqual([['resolved', 'rows']])
    expect(find.mock.results[0].value).toBe(query)
    expect(Object.getOwnPropertyDescriptor(query, 'then')).toEqual(before)
    expect([resolved(find)]).toHaveBeenCalledInOrder()
  })

  test('that fails is rejected, also through a then with no handler for that, and is not committed', async () => {
    const db = transactional(fake<any>('db', { insert: () => make(fail) }))
    await expect(db.insert().then(() => 'unreached')).rejects.toBe(error)
    expect([rejected(db.insert)]).toHaveBeenCalledInOrder()
    expect(committed(db)).toEqual([])
  })
})

test('a lazy query is never started, counts as committed, and cannot be asked when it settled', async () => {
  const query = new Query()
  await scope(async () => {
    const db = transactional(fake<any>('db', { insert: () => query }))
    db.insert()
    await nextTurn()
    expect(query.starts).toBe(0)
    await query.exec()
    expect(outcomeOf(db.insert)).toEqual([['returned', query]])
    expect(committed(db)).toHaveLength(1)
    expect(failureOf(() => expect([resolved(db.insert)]).not.toHaveBeenCalledInOrder())).toContain('.exec()')
  })
})

describe('a query that was never awaited', () => {
  const query = new Query()
  afterAll(() => expect(Object.getOwnPropertyNames(query).sort()).toEqual(['result', 'starts']))
  test('is as it was once its test has ended', () => {
    expect(stub('find').returns(query)()).toBe(query)
  })
})

test('it is pending from the then until it settles, and a wait sees that', async () => {
  const find = stub('find').returns(new Query())
  const query = find()
  const waiting = waitForCall(resolved(find))
  const rows = query.then()
  expect(outcomeOf(find)).toEqual([['pending', undefined]])
  expect([await rows, (await waiting).value]).toEqual(['rows', 'rows'])
})

test('a failure is seen through a catch that goes past then', async () => {
  const find = stub('find').returns(new Query(fail))
  expect(
    await find()
      .catch()
      ?.catch(() => 'passed on'),
  ).toBe('passed on')
  expect(await find().catch(() => 'caught')).toBe('caught')
  expect(outcomeOf(find).at(-1)).toEqual(['rejected', error])
})

test('each call of a chain that gave the same builder gets its outcome', async () => {
  const builder = Object.assign(new Query(), {
    where() {
      return this
    },
  })
  const where = spy(builder, 'where')
  await builder.where().where()
  expect(outcomeOf(where)).toEqual([
    ['resolved', 'rows'],
    ['resolved', 'rows'],
  ])
})

test.each([
  ['a promise', fail],
  ['a thenable', () => new Query(fail)],
])('one that gives %s has the outcome of that', async (_name, inner) => {
  const find = stub('find').returns({ then: (ok: any) => ok(inner()) })
  await (async () => find())().catch(() => {})
  expect(outcomeOf(find)).toEqual([['rejected', error]])
})

test('one that is frozen, or a proxy that refuses, is left alone', async () => {
  const refuse = () => {
    throw error
  }
  const target = { then: (ok: any) => ok(1) }
  for (const query of [
    Object.freeze({ ...target }),
    new Proxy(target, { has: refuse }),
    new Proxy(target, { defineProperty: refuse }),
  ]) {
    const find = stub('find').returns(query)
    expect(await find()).toBe(1)
    expect(calls(find)[0].outcome).toBe('returned')
  }
})

test('a then that is a double can still be asked about', () => {
  const query = { then: stub('then') }
  stub('find').returns(query)()
  expect(query.then).not.toHaveBeenCalled()
})

describe('a thenable whose catch and finally go past then', () => {
  class Request extends Query {
    finally(callback: () => void) {
      return this.exec().finally(callback)
    }
  }

  test('is pending, and then resolved, through catch', async () => {
    const find = stub('find').returns(new Request())
    const rows = find().catch(() => [])
    expect(outcomeOf(find)).toEqual([['pending', undefined]])
    expect(await rows).toBe('rows')
    expect(outcomeOf(find)).toEqual([['resolved', 'rows']])
  })

  test('that fails through finally is not committed, and has failed before the callback', async () => {
    const db = transactional(fake<any>('db', { insert: () => new Request(fail) }))
    const release = stub('release')
    await expect(db.insert().finally(release)).rejects.toBe(error)
    expect(committed(db)).toEqual([])
    expect([rejected(db.insert), release]).toHaveBeenCalledInOrder()
  })
})

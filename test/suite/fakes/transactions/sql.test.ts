import { call, committed, fake, stub, transactional } from 'callbook'
import { asyncFailureOf, failureOf, swallow } from '../../support'
import { lasted } from '../bank'

function run(...statements: unknown[]): any {
  const client = transactional(fake<any>('client'))
  for (const statement of statements) client.query(statement)
  return client
}

test.each([
  [['BEGIN', 'a', 'COMMIT'], ['a']],
  [['BEGIN', 'a', 'ROLLBACK', 'b'], ['b']],
  [[' begin ;', 'a', 'Rollback\nWork;'], []],
  [['START TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ WRITE', 'a', 'abort'], []],
  [['BEGIN IMMEDIATE TRANSACTION', 'a', 'END'], ['a']],
  [[{ text: 'BEGIN' }, 'a', { text: 'ROLLBACK' }], []],
  [[{ sql: 'BEGIN' }, 'a', { sql: 'ROLLBACK' }], []],
  [['/* app */ BEGIN', 'a', "ROLLBACK; /* traceparent='00' */"], []],
  [['-- start\nBEGIN;;', 'a', 'ROLLBACK -- undo'], []],
  [
    ['-- BEGIN\na', '/* ROLLBACK */'],
    ['-- BEGIN\na', '/* ROLLBACK */'],
  ],
  [['ROLLBACK', 'a'], ['a']],
  [['BEGIN', 'a', 'BEGIN', 'b', 'ROLLBACK'], []],
  [['BEGIN', 'a', 'COMMIT AND CHAIN', 'b', 'ROLLBACK AND NO CHAIN'], ['a']],
  [
    ['BEGIN', 'a', 'SAVEPOINT one', 'b', 'COMMIT'],
    ['a', 'b'],
  ],
  [
    ['BEGIN', 'a', 'SAVEPOINT One', 'b', 'ROLLBACK TO ONE', 'c', 'COMMIT'],
    ['a', 'c'],
  ],
  [['BEGIN', 'SAVEPOINT "X"', 'a', 'ROLLBACK TO SAVEPOINT "X"', 'b', 'ROLLBACK TO "X"', 'COMMIT'], []],
  [['BEGIN', 'SAVEPOINT x', 'a', 'SAVEPOINT y', 'b', 'RELEASE y', 'ROLLBACK TO x', 'c', 'COMMIT'], ['c']],
  [['BEGIN', 'SAVEPOINT x', 'a', 'RELEASE SAVEPOINT x', 'ROLLBACK'], []],
  [['BEGIN', 'SAVEPOINT x', 'a', 'SAVEPOINT x', 'b', 'ROLLBACK TO x', 'COMMIT'], ['a']],
  [
    ['BEGIN; a; COMMIT', 'BEGIN run(); END;', "SELECT 'ROLLBACK'"],
    ['BEGIN; a; COMMIT', 'BEGIN run(); END;', "SELECT 'ROLLBACK'"],
  ],
])('%j commits %j', (statements, expected) => {
  expect(lasted(run(...statements))).toEqual(expected)
})

test('only the methods that run SQL, and only their first argument, are read as SQL', () => {
  for (const method of ['query', 'execute', 'exec', 'raw', 'run', 'unsafe']) {
    for (const db of [transactional(fake<any>('db')), transactional({ [method]: stub() }) as any]) {
      ;['BEGIN', 'a', 'ROLLBACK'].forEach((text) => db[method](text))
      expect(db).toHaveRolledBack()
    }
  }
  const db = transactional(fake<any>('db'))
  db.log('BEGIN')
  db.query('a', 'BEGIN')
  expect(committed(db)).toHaveLength(2)
})

test('a COMMIT that fails or has not finished commits nothing', async () => {
  for (const answer of ['rejects', 'hangs']) {
    const client = transactional(fake<any>('client'))
    client.query.when('COMMIT')[answer](...(answer === 'rejects' ? [new Error('conflict')] : []))
    client.query('BEGIN')
    client.query('a')
    client.query('COMMIT').catch(() => client.query('ROLLBACK'))
    await null
    expect(lasted(client)).toEqual([])
  }
})

test('savepoints work on a handle', async () => {
  const db = transactional(fake<any>('db'))
  await db.transaction(async (tx: any) =>
    ['a', 'SAVEPOINT x', 'b', 'ROLLBACK TO x', 'c'].forEach((text) => tx.raw(text)),
  )
  expect(lasted(db)).toEqual(['a', 'c'])
})

test.each([
  [['BEGIN', 'a'], 'was left open'],
  [['COMMIT'], 'no transaction open'],
  [['SAVEPOINT x'], 'no transaction open'],
  [['BEGIN', 'SAVEPOINT x', 'RELEASE x', 'ROLLBACK TO x'], 'names a savepoint that is not open'],
])('%j fails the test, also when the code catches the error', (statements, message) => {
  expect(failureOf(() => swallow(() => run(...statements)))).toContain(message)
})

test("with { outside: 'fail' }, BEGIN is allowed and a statement after COMMIT is not", async () => {
  const message = await asyncFailureOf(async () => {
    const client = transactional(fake<any>('client'), { outside: 'fail' })
    for (const text of ['BEGIN', 'a', 'COMMIT', 'b']) await client.query(text)
  })
  expect(message).toMatch(/^client.query\("b"\) .*outside any transaction/)
})

test('a command cannot be a step of toHaveCommitted', () => {
  const client = run('BEGIN', 'COMMIT')
  expect(() => expect(client).not.toHaveCommitted([call(client.query, 'COMMIT')])).toThrow('never among')
})

describe('a fake with { chain: true }', () => {
  test('returns itself from methods with no answer', async () => {
    const users = fake<any>('users', {}, { chain: true })
    users.first.resolves('kim')
    expect(await users.select('name').where({ id: 1 }).first()).toBe('kim')
    expect(users.where).toHaveBeenCalledWith({ id: 1 })
  })

  test('stays on the handle of a transaction', () => {
    const db = transactional(fake<any>('db', {}, { chain: true }), { outside: 'fail' })
    db.transaction((tx: any) => void tx.into('users').insert('kim'))
    expect(lasted(db)).toEqual(['users', 'kim'])
  })

  test('cannot have { otherwise } too', () => {
    expect(() => fake('users', {}, { chain: true, otherwise: 1 })).toThrow('Choose one')
  })
})

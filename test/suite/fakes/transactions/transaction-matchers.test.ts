import { anyOrder, call, committed, rejected, resolved, stub } from 'callbook'
import { failureOf, runner, swallow, withoutPlaces } from '../../support'
import { bank, boom, ignore } from '../bank'

const messageOf = (fn: () => unknown) => withoutPlaces(failureOf(fn))

describe('toHaveCommitted(steps)', () => {
  test('finds the steps among the calls that lasted, in order', async () => {
    const db = bank()
    db.debit.resolves()
    await db.transaction(async (tx) => {
      await tx.debit('a', 5)
      await tx.credit('b', 5)
    })
    expect(db).toHaveCommitted([call(db.debit, 'a', 5), db.credit])
    expect(db).toHaveCommitted([anyOrder(db.credit, db.debit)])
    expect(db).toHaveCommitted([resolved(db.debit), db.credit])
    expect(db).not.toHaveCommitted([db.debit, db.debit])
    expect(messageOf(() => expect(db).toHaveCommitted([db.credit, db.debit]))).toContain('came too early')
    expect(messageOf(() => expect(db).toHaveCommitted([call(db.debit, 'a', 6)]))).toContain(
      'Argument 2 differs: expected 6, received 5.',
    )
    expect(messageOf(() => expect(db).not.toHaveCommitted([db.debit]))).toContain('The steps did happen')
  })

  test('says what undid a call', async () => {
    const db = bank()
    db.debit('a')
    db.begin()
    db.credit('b')
    db.rollback()
    expect(messageOf(() => expect(db).toHaveCommitted([db.debit, db.credit]))).toBe(
      [
        'expect(db).toHaveCommitted(steps)',
        '',
        'Step 2 of 2 did not last: db.credit("b") at <place> was called, but the transaction that began at <place> was rolled back.',
        '',
        'Committed',
        '    1 db.debit("a") <place>',
        '',
        'Not committed',
        '  ✗ 1 db.credit("b") <place>',
      ].join('\n'),
    )
  })

  test('says that a call failed, or that its commit did', async () => {
    const db = bank()
    db.debit.throws(boom)
    db.commit.rejects(boom)
    swallow(() => db.debit('a'))
    db.begin()
    db.credit('b')
    await db.commit().catch(ignore)
    expect(messageOf(() => expect(db).toHaveCommitted([db.debit]))).toContain('but it threw Error("boom").')
    expect(messageOf(() => expect(db).toHaveCommitted([db.credit]))).toContain('failed to commit.')
  })
})

describe('with no steps', () => {
  test('a call outside a transaction is not enough', () => {
    const db = bank()
    db.debit('a')
    expect(messageOf(() => expect(db).toHaveCommitted())).toContain(
      'No transaction was committed: none was begun.',
    )
  })

  test('a savepoint is not enough', () => {
    const db = bank()
    db.transaction((tx) => void tx.transaction().rollback())
    expect(messageOf(() => expect(db).toHaveRolledBack())).toContain(
      [
        'No outermost transaction was rolled back, only a savepoint.',
        '',
        'Transactions',
        '    1 transaction was committed <place>',
        '    2 savepoint in 1 was rolled back <place>',
      ].join('\n'),
    )
    expect(messageOf(() => expect(db).not.toHaveCommitted())).toContain('✗ 1 transaction was committed')
  })

  test('the message shows how the others stand', () => {
    const db = bank()
    db.begin.throws(boom, { times: 1 })
    swallow(db.begin)
    expect(messageOf(() => expect(db).toHaveCommitted())).toMatch(/committed\.\n[^]*failed to begin/)
    db.begin()
    expect(messageOf(() => expect(db).toHaveCommitted())).toMatch(/is an await missing\?[^]*is still open/)
    db.commit.hangs()
    db.commit()
    expect(messageOf(() => expect(db).toHaveCommitted())).toContain('has a commit that is still pending')
  })
})

describe('misuse throws, under .not too', () => {
  test.each<[string, (db: any) => unknown]>([
    ['is not transactional', () => expect({}).not.toHaveCommitted()],
    ['is not transactional', (db) => expect(db.debit).not.toHaveRolledBack()],
    ['is not transactional', (db) => db.transaction(committed)],
    ['needs at least one step', (db) => expect(db).not.toHaveCommitted([])],
    ['needs a list of steps', (db) => expect(db).not.toHaveCommitted(db.debit)],
    ['needs a list of steps', (db) => expect(db).not.toHaveCommitted(undefined)],
    ['as one list', (db) => (expect(db).not as any).toHaveCommitted([db.debit], [db.credit])],
    ['takes no arguments', (db) => (expect(db).not as any).toHaveRolledBack([db.debit])],
    ['db.commit is not one of the queries of db', (db) => expect(db).not.toHaveCommitted([db.commit])],
    ['other is not one of the queries', (db) => expect(db).not.toHaveCommitted([stub('other')])],
    ['is not one of the queries', (db) => expect(db).not.toHaveCommitted([runner.fn()])],
    ['never committed', (db) => expect(db).not.toHaveCommitted([rejected(db.debit)])],
  ])('%s (%#)', (message, misuse) => {
    expect(failureOf(() => misuse(bank()))).toContain(message)
  })
})

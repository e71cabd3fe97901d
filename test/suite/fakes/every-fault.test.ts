import {
  calls,
  committed,
  eventBus,
  everyFault,
  fake,
  jobQueue,
  stub,
  transactional,
  type FaultRun,
} from 'callbook'
import { asyncFailureOf, swallow } from '../support'
import { bank, ignore, lasted } from './bank'

type Db = ReturnType<typeof bank>

test('a broken call counts as failed, on a handle and outside one', async () => {
  const db = bank()
  db.debit.returns(undefined as never)
  const outcomes: unknown[] = []
  await everyFault(async (run) => {
    run.breaks(db.debit)
    await db.transaction(async (tx) => {
      await (async () => tx.debit('a'))().catch(ignore)
      await tx.credit('b')
    })
    await (async () => db.debit('c'))().catch(ignore)
    outcomes.push(lasted(db).join(''))
  })
  expect(outcomes).toEqual(['abc', 'bc', 'ab'])
})

test.each<[string, (db: Db) => Promise<unknown>]>([
  ['a function', async (db) => db.transaction(async (tx) => [await tx.debit('a'), await tx.credit('b')])],
  [
    'begin and commit',
    async (db) => {
      try {
        await db.begin()
        await db.debit('a')
        await db.credit('b')
        await db.commit()
      } catch {
        await db.rollback()
      }
    },
  ],
])('a sound transfer with %s survives any two faults', async (_, transfer) => {
  const { runs } = await everyFault(
    async (run) => {
      const db = bank({ outside: 'fail' })
      db.debit.resolves()
      db.credit.resolves()
      run.breaks(db)
      await transfer(db).catch(ignore)
      expect(committed(db)).toHaveLength(run.faults.length ? 0 : 2)
    },
    { depth: 2 },
  )
  expect(runs).toBeGreaterThanOrEqual(4)
})

test('a forgotten rollback is found', async () => {
  const scenario = () =>
    everyFault(async (run) => {
      const db = bank()
      run.breaks(db.debit.resolves())
      await db.begin()
      await (async () => (await db.debit('a'), db.commit()))().catch(ignore)
    })
  expect(await asyncFailureOf(scenario)).toMatch(/db\.debit[^]*was left open/)
})

test("each run has the test's subscribers, and its own events and jobs", async () => {
  const [bus, mail] = [eventBus(), stub('mail').returns(undefined)]
  const jobs = jobQueue({ mail })
  bus.subscribe('joined', () => jobs.add('mail'))
  const outcomes: number[][] = []
  await everyFault(async (run) => {
    run.breaks(bus.publish, jobs.add, mail)
    await bus.publish('joined').catch(ignore)
    await jobs.perform()
    outcomes.push([bus.failed.length, jobs.failed.length, jobs.performed.length])
  })
  expect(outcomes).toEqual([
    [0, 0, 1],
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ])
})

describe('the commit of transaction(fn)', () => {
  const newDb = () => transactional(fake('db', { save: async (_row: string) => {} }))
  type Saver = ReturnType<typeof newDb>

  test.each<[string, (db: Saver) => object]>([
    ['the object', (db) => db],
    ['its commit', (db) => db.commit],
  ])('fails when %s is broken, which finds a mail sent inside', async (_, subjectOf) => {
    const scenario = (isInside: boolean) => async (run: FaultRun) => {
      const [db, mail] = [newDb(), stub('mail')]
      run.breaks(subjectOf(db))
      const signUp = async () => {
        await db.transaction(async (tx) => (await tx.save('kim'), isInside && mail()))
        if (!isInside) mail()
      }
      await signUp().catch(ignore)
      expect(mail).toHaveBeenCalledTimes(committed(db).length)
    }
    await everyFault(scenario(false))
    expect(await asyncFailureOf(() => everyFault(scenario(true)))).toMatch(
      /^everyFault: the scenario fails when db.commit\(\) rejects\./,
    )
  })

  test('throws for a function that is sync, rolls back, and is not offered for a savepoint', async () => {
    const { runs } = await everyFault((run) => {
      const db = newDb()
      run.breaks(db.commit)
      swallow(() => db.transaction((tx) => tx.transaction((inner) => void inner.save('kim'))))
      expect(calls(db.commit).map(({ outcome }) => outcome)).toEqual(run.faults.map(() => 'threw'))
      if (run.faults.length > 0) expect(db).toHaveRolledBack()
      else expect(db).toHaveCommitted()
    })
    expect(runs).toBe(2)
  })
})

describe('a lost reply', () => {
  const byHand = async (db: Db) => {
    await db.begin()
    try {
      await db.debit('a')
      await db.commit()
    } catch (error) {
      await db.rollback()
      throw error
    }
  }

  test.each<[string, (db: Db) => Promise<unknown>]>([
    ['transaction(fn)', (db) => db.transaction(async (tx) => tx.debit('a'))],
    ['commit()', byHand],
    ['a commit() with an answer of its own', (db) => (db.commit.resolves(), byHand(db))],
  ])('to %s counts as committed', async (_, transfer) => {
    const outcomes: string[] = []
    await everyFault(async (run) => {
      const db = bank()
      run.losesReplies(db.commit)
      const told = await transfer(db).then(
        () => 'done',
        () => 'failed',
      )
      outcomes.push(`${told} [${lasted(db)}]`)
    })
    expect(outcomes).toEqual(['done [a]', 'failed []', 'failed [a]'])
  })
})

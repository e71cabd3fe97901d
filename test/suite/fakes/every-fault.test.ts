import { committed, eventBus, everyFault, jobQueue, stub } from 'callbook'
import { asyncFailureOf } from '../support'
import { bank, ignore, lasted } from './bank'

type Db = ReturnType<typeof bank>

test('a broken call counts as failed, on a handle and outside one', async () => {
  const db = bank()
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
      run.breaks(db.debit)
      await db.begin()
      await (async () => (await db.debit('a'), db.commit()))().catch(ignore)
    })
  expect(await asyncFailureOf(scenario)).toMatch(/db\.debit[^]*was left open/)
})

test("each run has the test's subscribers, and its own events and jobs", async () => {
  const [bus, mail] = [eventBus(), stub('mail')]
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

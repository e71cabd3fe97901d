import { clock, committed, eventBus, fake, jobQueue, scope, stub, transactional } from 'callbook'
import { asyncFailureOf } from '../support'

const never = () => new Promise(() => {})

test('a statement that has not finished is not committed', async () => {
  const db = transactional(fake<any>('db'))
  db.insert.hangs()
  db.update.resolves()
  await db.transaction(async (tx: any) => void [tx.insert(1), tx.update(2)])
  expect(committed(db).map(({ name }) => name)).toEqual(['db.update'])
  expect(() => expect(db).toHaveCommitted([db.insert])).toThrow('it has not finished. Is an await missing?')
})

describe.each<[string, (work: () => unknown) => void, RegExp]>([
  [
    'a job',
    (work) => {
      const jobs = jobQueue({ mail: work })
      jobs.add('mail', undefined)
      jobs.perform()
    },
    /The job "mail", added at .* was still running when [^]*await missing before jobs.perform/,
  ],
  [
    'a subscriber',
    (work) => {
      const bus = eventBus()
      bus.subscribe('paid', work)
      bus.publish('paid')
    },
    /The subscriber to "paid" at .* was still running when [^]*await missing before bus.publish/,
  ],
])('%s that nobody awaits', (_name, start, message) => {
  const manyTicks = async () => {
    for (let i = 0; i < 100; i++) await null
  }

  test('fails its scope if it is still running', async () => {
    expect(await asyncFailureOf(async () => start(never))).toMatch(message)
  })

  test('is left to the test by a sync block, which cannot wait', async () => {
    expect(await asyncFailureOf(async () => scope(() => start(never)))).toMatch(message)
    scope(() => start(manyTicks))
  })

  test("may finish in microtasks, with the test's stubs still in place", async () => {
    const mailer = { send: () => 'real' }
    let sent
    await scope(async () => {
      start(() => manyTicks().then(() => (sent = mailer.send())))
      stub(mailer, 'send').returns('stubbed')
    })
    expect(sent).toBe('stubbed')
  })

  test('still fails its scope if it fails in those microtasks', async () => {
    const work = () => manyTicks().then(() => Promise.reject(new Error('broken')))
    expect(await asyncFailureOf(async () => start(work))).toContain('broken')
  })

  test.each<[string, () => () => unknown]>([
    ['hangs()', () => stub().hangs()],
    ['a { delay }', () => stub().resolves(1, { delay: 60_000 })],
    ['a frozen timer', () => (clock.freeze(), () => new Promise((resolve) => setTimeout(resolve, 5)))],
  ])('only warns if it may be waiting for %s', async (_what, make) => {
    const warn = stub(console, 'warn')
    await scope(async () => start(make()))
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(message))
  })

  test('fails once a delayed answer has come, or on a frozen clock with no timer', async () => {
    await stub().resolves(1, { delay: 1 })()
    clock.freeze()
    expect(await asyncFailureOf(async () => start(never))).toMatch(message)
  })
})

test('several that are still running are counted', async () => {
  const message = await asyncFailureOf(async () => {
    const bus = eventBus()
    for (const handler of [never, () => never()]) bus.subscribe('paid', handler)
    bus.publish('paid')
  })
  expect(message).toContain('(and 1 more)')
})

test('a timer of a clock that flows is no excuse', async () => {
  clock.scale(1)
  const message = await asyncFailureOf(async () => {
    const bus = eventBus()
    bus.subscribe('paid', () => new Promise((resolve) => setTimeout(resolve, 60_000)))
    bus.publish('paid')
  })
  expect(message).toContain('was still running')
})

test('a statement that resolves with another promise has not finished', () => {
  const db = transactional(fake<any>('db'))
  db.insert.resolves(never())
  db.insert()
  expect(committed(db)).toEqual([])
})

import { clock, everyOrder, stub, type OrderRun } from 'callbook'
import { runner } from '../../support'
import { distinct, increment, newStore, outcomesOf, remote, reportOf, sleep } from './support'

const replyOrTimeout = (run: OrderRun) =>
  Promise.race([remote(run)().then(() => 'reply'), sleep(5000).then(() => 'timeout')])

const sleepers = (milliseconds: number) => async (run: OrderRun) => {
  const { store } = newStore()
  run.reorders(store.get)
  await Promise.all([1, 2].map(() => sleep(milliseconds).then(() => increment(store))))
}

describe('a frozen clock', () => {
  beforeEach(() => clock.freeze(0))

  test('fires its next timer only when nothing is left to pick', async () => {
    const outcomes = await outcomesOf(async (run) => {
      const winners = await Promise.all([replyOrTimeout(run), replyOrTimeout(run)])
      const before = Date.now()
      await sleep(60_000)
      return `${winners} ${before} ${Date.now()}`
    })
    expect(distinct(outcomes)).toEqual(['reply,reply 0 60000'])
  })

  test('lets a timeout beat a reply when it is named', async () => {
    const outcomes = await outcomesOf((run) => (run.reorders(clock), replyOrTimeout(run)))
    expect(outcomes).toEqual(['reply', 'timeout', 'timeout'])
  })

  test('wakes timers that are due together before the next pick, so that their work overlaps', async () => {
    expect(await everyOrder(sleepers(1000))).toMatchObject({ runs: 6 })
  })

  test('can be moved by the scenario itself', async () => {
    const outcomes = await outcomesOf(async (run) => {
      const both = Promise.all([replyOrTimeout(run), sleep(10).then(() => 0), replyOrTimeout(run)])
      return `${await clock.runUntilSettled(both)}`
    })
    expect(outcomes).toEqual(Array(6).fill('reply,0,reply'))
  })

  test('moves for idle() only as far as an answer needs', async () => {
    await everyOrder(async (run) => {
      const load = remote(run).resolves(undefined, { delay: 100 })
      const [done, expire] = [stub(), stub()]
      setTimeout(expire, 1000)
      void [load().then(done), load().then(done), remote(run).hangs()()]
      await run.idle()
      expect([done.mock.calls.length, expire.mock.calls.length, Date.now()]).toEqual([2, 0, 100])
    })
  })

  test('is named in the report of a run that idle() left behind it', async () => {
    const scenario =
      (...subjects: object[]) =>
      async (run: OrderRun) => {
        const save = remote(run)
        run.reorders(save, ...subjects)
        void [sleep(100).then(save), save()]
        await run.idle()
        expect(save).toHaveBeenCalledTimes(2)
      }
    expect(await reportOf(scenario())).toContain('run.idle() went on while a timer was pending.')
    expect(await everyOrder(scenario(clock))).toMatchObject({ complete: true })
  })

  test('fails the run in which a timer throws', async () => {
    const report = await reportOf(async () => {
      setTimeout(stub().throws(new Error('from a timer')), 1000)
      await sleep(2000)
    })
    expect(report).toMatch(/a timer fired, 1s later[^]*from a timer/)
  })

  test('does not fire an interval for ever', async () => {
    const report = await reportOf(() => new Promise(() => setInterval(() => {}, 1000)))
    expect(report).toMatch(/^everyOrder: the scenario never ends in its first run/)
    expect(report).toContain('It was stopped after 10,000 steps.')
  }, 30_000)
})

test('the runner’s own fake timers are fired too', async () => {
  runner.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask'] })
  try {
    expect(await everyOrder(sleepers(60_000))).toMatchObject({ runs: 6 })
  } finally {
    runner.useRealTimers()
  }
})

test('a clock that flows is waited for', async () => {
  clock.scale(1000)
  await everyOrder(async (run) => {
    await sleep(2000)
    await Promise.all([run.anyTime(), run.anyTime()])
  })
})

test('naming a clock that is not frozen is an error', async () => {
  expect(await reportOf((run) => run.reorders(clock))).toMatch(/^everyOrder: run.reorders\(clock\) cannot/)
})

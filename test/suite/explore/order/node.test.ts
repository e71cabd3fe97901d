import { AsyncLocalStorage } from 'node:async_hooks'
import { execFile } from 'node:child_process'
import { pbkdf2, randomBytes } from 'node:crypto'
import { readdir } from 'node:fs/promises'
import { promisify } from 'node:util'
import { runInThisContext } from 'node:vm'
import { gzip } from 'node:zlib'
import { everyOrder, stub, type OrderRun } from 'callbook'
import { nextTurn } from '../../support'
import { distinct, outcomesOf, remote, reportOf, sleep, twoWorkers } from './support'

const inTransit = (globalThis as any)[Symbol.for('callbook')].get('in-transit')

const aChoice = (run: OrderRun) => Promise.all([run.anyTime(), run.anyTime()])

function block(milliseconds: number) {
  for (const end = Date.now() + milliseconds; Date.now() < end;);
}

describe('real work', () => {
  test.each<[string, () => Promise<unknown>]>([
    ['immediates', () => nextTurn().then(nextTurn).then(nextTurn)],
    ['a timer', () => sleep(2)],
    ['a file', () => readdir('.')],
    ['a hash', () => promisify(pbkdf2)('secret', randomBytes(8), 100, 8, 'sha256')],
  ])('two callers that first wait for %s are tried in every order', async (_, work) => {
    const { runs } = await everyOrder((run) => {
      const load = remote(run)
      return Promise.all([work().then(load), work().then(load)])
    })
    expect(runs).toBe(6)
  })

  test.each<[string, () => Promise<unknown>]>([
    ['a long timer', () => sleep(400)],
    ['a timer that keeps nothing alive', () => new Promise((resolve) => setTimeout(resolve, 400).unref())],
    ['a process', () => promisify(execFile)(process.execPath, ['-e', 'setTimeout(() => {}, 300)'])],
    ['zlib', () => promisify(gzip)('text')],
  ])(
    '%s is no deadlock',
    async (_, work) => {
      await everyOrder(async (run) => {
        const [first] = await Promise.race([
          run.anyTime().then(() => [true]),
          run.anyTime().then(() => [false]),
        ])
        if (!first) await work()
      })
    },
    30_000,
  )

  test('a timer that throws fails its run, and is not called a dropped rejection', async () => {
    const report = await reportOf(async () => {
      setTimeout(stub().throws(new Error('from a timer')), 1)
      await sleep(5)
    })
    expect(report).toMatch(/It failed with\s+from a timer/)
    expect(report).not.toContain('no handler')
  })

  test('a timer waits its turn however slow the machine is, and can still be cleared', async () => {
    const outcomes = await outcomesOf(async (run) => {
      const log: string[] = []
      const slow = remote(run).does(async () => block(3))
      const cleared = setTimeout(() => log.push('cleared'), 1)
      const interval = setInterval(() => log.push('tick'), 1)
      await Promise.all([slow(), slow()])
      clearTimeout(cleared)
      log.push('replies')
      await sleep(2)
      clearInterval(interval)
      return log.join()
    })
    expect(distinct(outcomes)).toEqual(['replies,tick,tick'])
  })

  test('a timer can be refreshed', async () => {
    await everyOrder(async (run) => {
      let count = 0
      await new Promise<void>((done) => {
        const timer = setTimeout(() => (++count < 3 ? timer.refresh() : done()), 1)
      })
      await aChoice(run)
    })
  })

  test('idle() waits for an answer that takes real time', async () => {
    await everyOrder(async (run) => {
      const [load, done] = [remote(run).resolves(undefined, { delay: 2 }), stub()]
      void [load().then(done), load().then(done)]
      await run.idle()
      expect(done).toHaveBeenCalledTimes(2)
    })
  })

  test('idle() waits for an answer that does real I/O', async () => {
    await everyOrder(
      async (run) => {
        const [pack, done] = [remote(run).does(async () => void (await promisify(gzip)('text'))), stub()]
        void pack().then(done)
        await run.anyTime()
        await run.idle()
        expect(done).toHaveBeenCalled()
      },
      { depth: 1 },
    )
  })

  test('a request in transit arrives before the next pick, even if it needs a timer', async () => {
    const arrivals = await outcomesOf(async (run) => {
      let hasArrived = false
      inTransit.count++
      setTimeout(() => ((hasArrived = true), inTransit.count--), 5)
      await aChoice(run)
      return hasArrived
    })
    expect(arrivals).toEqual([true, true])
  })

  test('a request that never arrives is not waited for without end', async () => {
    let started = 0
    const { runs } = await everyOrder(async (run) => {
      const stuck = Number(started++ === 0)
      inTransit.count += stuck
      await aChoice(run).finally(() => (inTransit.count -= stuck))
    })
    expect(runs).toBe(2)
  }, 30_000)

  test('an endless chain of immediates does not keep the moments waiting', async () => {
    await everyOrder(async (run) => {
      let isDone = false
      void aChoice(run).then(() => (isDone = true))
      while (!isDone) await nextTurn()
    })
  })

  test('a timer that the test set does not hide a deadlock', async () => {
    const search = reportOf(() => new Promise(() => {}))
    const timer = setTimeout(() => {}, 60_000)
    expect(await search).toContain('deadlocks')
    clearTimeout(timer)
  })
})

test('an answer runs in its caller’s async context', async () => {
  const user = new AsyncLocalStorage<string>()
  await everyOrder(async (run) => {
    const who = stub<() => Promise<unknown>>().does(async () => user.getStore())
    run.reorders(who)
    expect(await Promise.all([user.run('a', who), user.run('b', who)])).toEqual(['a', 'b'])
  })
  user.disable()
})

test('the runner has its listeners back after a search, passed or failed', async () => {
  const listeners = () => runInThisContext('process').listeners('unhandledRejection')
  const before = listeners()
  await everyOrder(twoWorkers(), { depth: 1 })
  await reportOf(twoWorkers(true))
  expect(listeners()).toEqual(before)
})

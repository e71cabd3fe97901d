import { AsyncLocalStorage } from 'node:async_hooks'
import { promisify } from 'node:util'
import { clock, scope, spy } from 'callbook'
import { runner } from '../support'
import { realSleep, sleep, START } from './support'

// Each program runs on real timers too, which shows that what is expected of the clock is what Node does.

const storage = new AsyncLocalStorage<string>()
afterAll(() => storage.disable())

// jsdom has timers and a performance of its own.
const testWithNodeTimers = promisify.custom in setTimeout ? test : test.skip
const testWithMarks = 'mark' in performance ? test : test.skip

async function withUsersFakeTimers<T>(body: () => Promise<T>): Promise<T> {
  runner.useFakeTimers()
  try {
    return await scope(body)
  } finally {
    runner.useRealTimers()
  }
}

function frozen<T>(program: () => Promise<T>): Promise<T> {
  clock.freeze(START)
  const result = program()
  return storage.run('the test', () => clock.runUntilSettled(result))
}

type Run = <T>(program: () => Promise<T>) => Promise<T>

describe.each<[string, Run]>([
  ['real timers', (program) => program()],
  ['a frozen clock', frozen],
  ['a flowing clock', (program) => (clock.travelTo(START), program())],
  ['a clock over the user’s fake timers', (program) => withUsersFakeTimers(() => frozen(program))],
])('on %s', (_, run) => {
  testWithNodeTimers('a callback runs in the async context that set it, or in none', async () => {
    const seenBy = (start: (callback: () => void) => unknown) =>
      new Promise((resolve) => start(() => resolve(storage.getStore())))
    const seen = await run(() =>
      Promise.all([
        storage.run('timeout', seenBy, (callback) => setTimeout(callback, 2)),
        storage.run('interval', seenBy, (callback) => {
          const handle = setInterval(() => [callback(), clearInterval(handle)], 2)
        }),
        storage.run('immediate', seenBy, (callback) => setImmediate(callback)),
        storage.run('tick', seenBy, (callback) => process.nextTick(callback)),
        storage.run('signal', seenBy, (callback) => (AbortSignal.timeout(2).onabort = callback)),
        seenBy((callback) => setTimeout(callback, 2)),
      ]),
    )
    expect(seen).toEqual(['timeout', 'interval', 'immediate', 'tick', 'signal', undefined])
  })

  test('a callback gets its arguments, and as this its timer, or in a DOM the window', async () => {
    const [self, args, handle] = await run(
      () =>
        new Promise<unknown[]>((resolve) => {
          const handle = setTimeout(
            function (this: unknown, ...args) {
              resolve([this, args, handle])
            },
            1,
            'a',
            'b',
          )
        }),
    )
    expect(self === (typeof handle === 'object' ? handle : globalThis)).toBe(true)
    expect(args).toEqual(['a', 'b'])
  })

  testWithNodeTimers.each<[string, (timer: NodeJS.Timeout) => unknown]>([
    ['clearInterval', (timer) => clearInterval(timer)],
    ['close', (timer) => expect(timer.close()).toBe(timer)],
    ['dispose', (timer) => (timer[Symbol.dispose] ?? timer.close).call(timer)],
    ['close, and a refresh does not revive it', (timer) => timer.close().refresh()],
  ])('an interval stops itself by %s', async (_, stop) => {
    let ticks = 0
    await run(async () => {
      setInterval(function (this: NodeJS.Timeout) {
        ticks++
        stop(this)
      }, 1)
      await sleep(5)
      await sleep(5)
    })
    expect(ticks).toBe(1)
  })

  testWithNodeTimers(
    'refresh sets a timeout again once it has fired, but not once it was cleared',
    async () => {
      const fired: string[] = []
      await run(async () => {
        setTimeout(() => fired.push('cleared'), 1)
          .close()
          .refresh()
        const timer = setTimeout(() => fired.push('fired'), 1).refresh()
        await sleep(5)
        timer.refresh()
        await sleep(5)
      })
      expect(fired).toEqual(['fired', 'fired'])
    },
  )

  test.each([0, undefined, -1, 0.5, NaN])('an interval of %s lets time pass', async (delay) => {
    const ticks = await run(
      () =>
        new Promise<number>((resolve) => {
          let count = 0
          const end = Date.now() + 5
          const handle = setInterval(() => {
            count++
            if (Date.now() < end) return
            clearInterval(handle)
            resolve(count)
          }, delay)
        }),
    )
    expect(ticks).toBeLessThan(20)
  })

  test('timeOrigin and performance.now add up to the date', async () => {
    await run(async () => {
      await sleep(2)
      const [before, sum, after] = [Date.now(), performance.timeOrigin + performance.now(), Date.now()]
      // The system may have corrected its date a little since the process began.
      expect(sum).toBeGreaterThan(before - 1000)
      expect(sum).toBeLessThan(after + 1000)
    })
  })

  test('uptime and hrtime go on from where they were', async () => {
    const [uptime, parts, nanoseconds] = [process.uptime(), process.hrtime(), process.hrtime.bigint()]
    await run(async () => {
      await sleep(5)
      const seconds = [process.uptime() - uptime]
      // The user's fake hrtime starts at 0.
      if (!('clock' in process.hrtime))
        seconds.push(process.hrtime(parts)[0], Number(process.hrtime.bigint() - nanoseconds) / 1e9)
      expect(Math.min(...seconds)).toBeGreaterThanOrEqual(0)
      expect(Math.max(...seconds)).toBeLessThan(60)
    })
  })
})

describe('on a frozen clock', () => {
  beforeEach(() => clock.freeze(START))

  test('an interval of 0 or none fires each millisecond, and a timeout of 0 at once', async () => {
    const fired: unknown[] = []
    setInterval(() => fired.push(Date.now() - START), 0)
    setInterval(() => fired.push(Date.now() - START))
    setTimeout(() => fired.push('timeout'), 0)
    await clock.advance(0)
    expect(fired).toEqual(['timeout'])
    await clock.advance(2)
    expect(fired).toEqual(['timeout', 1, 1, 2, 2])
  })

  test('a delay is read as Node reads it', () => {
    for (const delay of [Infinity, 2 ** 31, 2.9, '1e3']) setTimeout(() => {}, delay as number)
    expect(clock.pending.map(({ due }) => due - START)).toEqual([1, 1, 2, 1000])
  })

  test('timeOrigin stays as time passes, and moves with a jump', async () => {
    const origin = performance.timeOrigin
    await clock.advance(500)
    expect(performance.timeOrigin).toBe(origin)
    clock.travelTo(0)
    expect(performance.timeOrigin + performance.now()).toBe(0)
  })

  test('uptime moves only as the clock does', async () => {
    const before = process.uptime()
    await realSleep(2)
    clock.travelTo(0)
    expect(process.uptime()).toBe(before)
    await clock.advance('90s')
    expect(process.uptime() - before).toBeCloseTo(90, 6)
  })

  testWithMarks('marks and measures are taken on the clock', async () => {
    const start = performance.now()
    expect(performance.mark('a', { detail: 1 })).toMatchObject({ startTime: start, detail: 1 })
    await clock.advance(100)
    performance.mark('b')
    await clock.advance(50)
    const durations = [
      performance.measure('m', 'a'),
      performance.measure('m', 'a', 'b'),
      performance.measure('m', { start: 'b' }),
      performance.measure('m', { start: 'a', duration: 7 }),
      performance.measure('m', { end: 'b', duration: 8 }),
      performance.measure('m'),
    ].map(({ duration }) => duration)
    expect(durations).toEqual([150, 100, 50, 7, 8, start + 150])
    expect(performance.measure('m', { start: 'a', detail: 2 }).detail).toBe(2)
    expect(performance.mark('c', { startTime: 3 }).startTime).toBe(3)
    expect(performance.getEntriesByName('b')[0].startTime).toBe(start + 100)
  })

  testWithMarks('bad arguments get Node’s own errors', () => {
    const loose = performance as any
    expect(() => loose.mark()).toThrow('"name" argument')
    expect(() => loose.mark('a', 5)).toThrow('"options" argument')
    expect(() => loose.measure()).toThrow('"name" argument')
    expect(() => performance.measure('m', 'no such mark')).toThrow('has not been set')
    expect(() => process.hrtime(5 as never)).toThrow('"time" argument')
  })
})

testWithNodeTimers('a promisified spy on setTimeout from before the freeze waits on the clock', async () => {
  const setTimer = spy(globalThis, 'setTimeout')
  clock.freeze(START)
  expect(await clock.runUntilSettled(promisify(setTimeout)(60_000, 'value'))).toBe('value')
  expect(setTimer).toHaveBeenCalledTimes(1)
})

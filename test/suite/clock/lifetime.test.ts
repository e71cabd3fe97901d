import { calls, clock, scope, spy, stub } from 'callbook'
import { failureOf, isJest, runner } from '../support'
import { realSleep, sleep, START, timeFunctions } from './support'

const real = timeFunctions()
const TWICE = ['first', 'second']

describe('with real timers', () => {
  test('a timer function that is kept beyond the clock no longer passes for a fake one', () => {
    const kept = scope(() => {
      clock.freeze()
      expect(Object.hasOwn(setTimeout, 'clock')).toBe(true)
      return setTimeout
    })
    expect(Object.hasOwn(kept, 'clock')).toBe(false)
  })

  afterAll(() => expect(timeFunctions()).toEqual(real))

  test.each([
    ['freeze', () => clock.freeze(START)],
    ['travelTo', () => clock.travelTo(START)],
    ['scale', () => clock.scale(5)],
  ])('%s ends with its scope, also one that throws', (_, start) => {
    const message = failureOf(() => {
      start()
      expect(setTimeout).not.toBe(real.setTimeout)
      throw new Error('the test failed')
    })
    expect(message).toBe('the test failed')
    expect(timeFunctions()).toEqual(real)
  })

  test('restore ends it early, does nothing the second time, and a new freeze has no old timer', () => {
    clock.freeze(START)
    setTimeout(() => {}, 10)
    clock.restore()
    clock.restore()
    expect(timeFunctions()).toEqual(real)
    clock.freeze()
    expect(runner.getTimerCount()).toBe(0)
  })

  test('the runner’s useRealTimers ends it too', () => {
    clock.freeze(START)
    runner.useRealTimers()
    expect(timeFunctions()).toEqual(real)
    clock.freeze(0)
    expect(Date.now()).toBe(0)
  })

  test('fake timers that are turned on over it go with it', () => {
    scope(() => {
      clock.freeze(START)
      runner.useFakeTimers()
    })
    expect(timeFunctions()).toEqual(real)
  })

  test('a timer function that was copied under the clock is real afterwards', async () => {
    const copy = scope(() => {
      clock.freeze()
      return setTimeout
    })
    expect(await new Promise((resolve) => copy(resolve, 1, 'fired'))).toBe('fired')
  })

  test('a spy on setTimeout sees the calls, through later changes of the clock', async () => {
    clock.freeze(START)
    const setTimer = spy(globalThis, 'setTimeout')
    clock.travelTo(0)
    await clock.runUntilSettled(sleep(500))
    clock.restore()
    await sleep(1)
    expect(calls(setTimer).map(({ args }) => args[1])).toEqual([500, 1])
  })

  test('a spy from before the freeze is back after it', () => {
    const setTimer = spy(globalThis, 'setTimeout')
    scope(() => clock.freeze())
    expect(setTimeout).toBe(setTimer)
  })

  test('the runner’s spy on setTimeout does not keep the fake one in place', () => {
    scope(() => {
      clock.freeze()
      runner.spyOn(globalThis, 'setTimeout')
    })
    expect(timeFunctions()).toEqual(real)
  })

  test('a block’s freeze gives way to the test’s again', async () => {
    clock.freeze(START)
    const [outer, inner] = [stub(), stub()]
    setTimeout(outer, 100)
    scope(() => {
      clock.freeze(0)
      setTimeout(inner, 10)
      clock.freeze({ timers: false })
    })
    expect(Date.now()).toBe(START)
    await clock.advance(100)
    expect(outer).toHaveBeenCalledTimes(1)
    expect(inner).not.toHaveBeenCalled()
  })

  test('a block can step out of the test’s clock', async () => {
    clock.freeze(START)
    const waiting = sleep(100)
    await scope(async () => {
      clock.restore()
      clock.restore()
      await sleep(1)
    })
    await clock.runUntilSettled(waiting)
    expect(Date.now()).toBe(START + 100)
  })

  test('a date that was set through the runner comes back', () => {
    if (isJest) runner.useFakeTimers()
    runner.setSystemTime(START)
    const during = scope(() => {
      clock.freeze(0)
      runner.advanceTimersByTime(5)
      return Date.now()
    })
    const after = Date.now()
    runner.useRealTimers()
    expect([during, after]).toEqual([5, START])
  })
})

describe('a clock frozen in beforeAll', () => {
  const fired: string[] = []
  let elapsed: number
  let interval: ReturnType<typeof setInterval>
  beforeAll(() => {
    clock.freeze(START)
    elapsed = performance.now()
    setTimeout(() => fired.push('timeout'), 150)
    interval = setInterval(() => fired.push('interval'), 100)
  })

  describe.each<[string, () => unknown]>([
    ['advance', () => clock.advance('1s')],
    ['the runner', () => runner.advanceTimersByTime(1234)],
    ['travelTo', () => clock.travelTo(0)],
    ['scale', () => clock.scale(1000)],
    ['a freeze of the date alone', () => clock.freeze(0, { timers: false })],
    ['restore', () => clock.restore()],
    ['useRealTimers', () => runner.useRealTimers()],
    ['useFakeTimers', () => runner.useFakeTimers()],
    ['a new timer', () => setTimeout(() => fired.push('leaked'), 1)],
    ['clearing its timer', () => clearInterval(interval)],
    ['overwriting setTimeout', () => (globalThis.setTimeout = real.setTimeout)],
  ])('is as it was after a test changed it by %s', (_, change) => {
    test.each(TWICE)('%s', async () => {
      fired.length = 0
      await realSleep(2)
      expect([Date.now(), performance.now()]).toEqual([START, elapsed])
      await clock.runUntilSettled(sleep(201))
      expect(fired).toEqual(['interval', 'timeout', 'interval'])
      expect(Date.now()).toBe(START + 201)
      await change()
    })
  })

  test('stamps the calls of each test', () => {
    const log = stub()
    log()
    expect(calls(log)[0].time).toBe(START)
  })

  describe('and restored in an inner one', () => {
    beforeAll(() => clock.restore())
    test('is off there', () => expect(timeFunctions()).toEqual(real))
  })
})

describe('a clock that flows from beforeAll', () => {
  let last = START
  beforeAll(() => clock.travelTo(START))

  test.each(TWICE)('keeps the time that really passed, but not a jump: %s', async () => {
    expect(Date.now()).toBeGreaterThanOrEqual(last - 1)
    expect(Date.now()).toBeLessThan(START + 3_600_000)
    await sleep(10)
    last = Date.now() - 1
    await clock.advance('1 day')
  })
})

describe('with the user’s fake timers on', () => {
  afterEach(() => void runner.useRealTimers())
  afterAll(() => expect(timeFunctions()).toEqual(real))
  const useOnly = (names: string[], others: string[]) =>
    runner.useFakeTimers({ now: 5000, ...(isJest ? { doNotFake: others } : { toFake: names }) } as object)

  test('they stay on, at their own time and with their own timers', () => {
    runner.useFakeTimers({ now: 5000 })
    const before = timeFunctions()
    const [theirs, ours] = [stub(), stub()]
    setTimeout(theirs, 100)
    scope(() => {
      clock.freeze(START)
      setTimeout(ours, 50)
    })
    expect(timeFunctions()).toEqual(before)
    expect(Date.now()).toBe(5000)
    runner.advanceTimersByTime(100)
    expect(theirs).toHaveBeenCalledTimes(1)
    expect(ours).not.toHaveBeenCalled()
  })

  test('advance needs no freeze, and a timer that it fired does not fire again', async () => {
    runner.useFakeTimers()
    const timer = stub()
    setTimeout(timer, 100)
    await scope(() => clock.advance(100))
    runner.advanceTimersByTime(100)
    expect(timer).toHaveBeenCalledTimes(1)
  })

  test('travelTo leaves them standing still', async () => {
    runner.useFakeTimers()
    clock.travelTo(START)
    await realSleep(5)
    expect(Date.now()).toBe(START)
  })

  test('what they faked stays faked, and advance runs it', async () => {
    useOnly(['Date', 'setTimeout', 'queueMicrotask'], ['nextTick'])
    clock.freeze(START, { timers: false })
    const ran: string[] = []
    setTimeout(() => ran.push('timeout'), 1)
    queueMicrotask(() => ran.push('microtask'))
    await realSleep(5)
    expect(ran).toEqual([])
    await clock.advance(1)
    expect(ran).toEqual(['microtask', 'timeout'])
  })

  test('what they left real is faked only for as long as the clock is on', async () => {
    useOnly(
      ['setInterval', 'clearInterval'],
      ['Date', 'setTimeout', 'clearTimeout', 'nextTick', 'performance'],
    )
    const before = timeFunctions()
    await scope(async () => {
      clock.freeze(START)
      await clock.runUntilSettled(sleep(60_000))
      expect(Date.now()).toBe(START + 60_000)
    })
    expect(timeFunctions()).toEqual(before)
  })

  test('those that advance by themselves stop while the clock is frozen', async () => {
    runner.useFakeTimers(
      (isJest ? { advanceTimers: 1 } : { shouldAdvanceTime: true, advanceTimeDelta: 1 }) as object,
    )
    await scope(async () => {
      clock.freeze(START)
      await realSleep(25)
      expect(Date.now()).toBe(START)
    })
    await sleep(5)
  })

  test('once withdrawn, they are not put back', () => {
    runner.useFakeTimers()
    scope(() => {
      clock.freeze(START)
      runner.useRealTimers()
      clock.freeze(0)
    })
    expect(timeFunctions()).toEqual(real)
  })

  test('once renewed, they are not taken away', () => {
    runner.useFakeTimers()
    scope(() => {
      clock.freeze(START)
      runner.useRealTimers()
      runner.useFakeTimers({ now: 7 })
    })
    expect(Date.now()).toBe(7)
  })

  test('they can be turned off in afterEach, while the clock is still on', () => {
    runner.useFakeTimers()
    clock.freeze(START)
    expect(Date.now()).toBe(START)
  })
})

import { calls, clock, scope, stub } from 'callbook'
import { asyncFailureOf, failureOf, runner, withoutPlaces } from '../support'
import { realSleep, sleep, START } from './support'

beforeEach(() => clock.freeze(START))

describe('freeze', () => {
  test('stops the date, performance.now and timers', async () => {
    const read = () => [Date.now(), new Date().getTime(), performance.now()]
    const before = read()
    const timer = stub()
    setTimeout(timer, 1)
    setInterval(timer, 1)
    await realSleep(15)
    expect(read()).toEqual(before)
    expect(Date.now()).toBe(START)
    expect(timer).not.toHaveBeenCalled()
  })

  test('with no date, stops at the present, and performance.now does not go back', () => {
    clock.restore()
    const [date, elapsed] = [Date.now(), performance.now()]
    clock.freeze()
    expect(Date.now() - date).toBeGreaterThanOrEqual(0)
    expect(Date.now() - date).toBeLessThan(60_000)
    expect(performance.now()).toBeGreaterThanOrEqual(elapsed)
  })

  test('with timers: false, stops only the date', async () => {
    clock.freeze({ timers: false })
    const before = performance.now()
    await sleep(5)
    expect(Date.now()).toBe(START)
    expect(performance.now()).toBeGreaterThan(before)
    await clock.advance('1h')
    expect(Date.now()).toBe(START + 3_600_000)
  })

  test('a second time keeps the pending timers', async () => {
    const timer = stub()
    setTimeout(timer, 100)
    clock.freeze('1999-01-01')
    await clock.advance(99)
    expect(timer).not.toHaveBeenCalled()
    await clock.advance(1)
    expect(timer).toHaveBeenCalledTimes(1)
  })

  test('a timer can be cleared, a real one from before too', async () => {
    clock.restore()
    const timer = stub()
    const real = setTimeout(timer, 5)
    clock.freeze()
    clearTimeout(real)
    clearInterval(setInterval(timer, 5))
    await clock.advance(10)
    await realSleep(15)
    expect(timer).not.toHaveBeenCalled()
  })

  test('can be recognised as Testing Library does', () => {
    expect(Object.hasOwn(setTimeout, 'clock')).toBe(true)
    clock.restore()
    expect(Object.hasOwn(setTimeout, 'clock')).toBe(false)
  })
})

describe('advance', () => {
  test('runs timers in order, each at its own time, up to the last millisecond', async () => {
    const log = stub()
    setTimeout(log, 300, 'late')
    setTimeout(log, 301, 'too late')
    setInterval(log, 120, 'interval')
    const before = performance.now()
    await clock.advance(300)
    expect(calls(log).map(({ args, time }) => [args[0], time! - START])).toEqual([
      ['interval', 120],
      ['interval', 240],
      ['late', 300],
    ])
    expect(performance.now() - before).toBe(300)
  })

  test('fires a timer that another sets after an await', async () => {
    const second = stub()
    setTimeout(async () => {
      await Promise.resolve()
      await Promise.resolve()
      setTimeout(second, 100)
    }, 100)
    await clock.advance(200)
    expect(second).toHaveBeenCalledTimes(1)
  })

  test('lets promises run between timers of the same moment', async () => {
    const order: string[] = []
    void sleep(10).then(() => order.push('first'))
    setTimeout(() => order.push('second'), 10)
    await clock.advance(10)
    expect(order).toEqual(['first', 'second'])
  })

  test('lets time pass in a loop that polls with no delay', async () => {
    let ready = false
    setTimeout(() => (ready = true), 20)
    const polling = (async () => {
      while (!ready) await sleep(0)
      return Date.now() - START
    })()
    await clock.advance(50)
    expect(await polling).toBe(20)
  })

  test('releases a delayed answer', async () => {
    const load = stub<() => Promise<string>>().resolves('data', { delay: 5000 })
    void load()
    await clock.advance(4999)
    expect(calls(load)[0].outcome).toBe('pending')
    await clock.advance(1)
    expect(calls(load)[0].outcome).toBe('resolved')
  })

  test('rejects with what a timer throws, and can go on afterwards', async () => {
    const later = stub()
    setTimeout(stub().throws(new Error('broken timer')), 10)
    setTimeout(later, 20)
    await expect(clock.advance(30)).rejects.toThrow('broken timer')
    expect(Date.now()).toBe(START + 10)
    await clock.advance(10)
    expect(later).toHaveBeenCalledTimes(1)
  })

  test('covers the same distance when a timer changes the date', async () => {
    setTimeout(() => clock.travelTo(0), 40)
    await clock.advance(100)
    expect(Date.now()).toBe(60)
  })

  test('two at once add up', async () => {
    await Promise.all([clock.advance(100), clock.advance(50)])
    expect(Date.now()).toBe(START + 150)
  })

  test('shares its timers with the runner', async () => {
    const timer = stub()
    setTimeout(timer, 100)
    expect(runner.getTimerCount()).toBe(1)
    await clock.advance(60)
    runner.advanceTimersByTime(40)
    expect(calls(timer).map(({ time }) => time)).toEqual([START + 100])
  })

  test('gives up on an interval that fires too often, and says where it was set', async () => {
    const delay = stub<() => number>().returns(0)
    setInterval(() => {}, delay())
    const message = await asyncFailureOf(() => clock.advance('1h'))
    expect(message).toContain(calls(delay)[0].location)
    expect(withoutPlaces(message)).toBe(
      'clock.advance() gave up after 100,000 timers, with 1m 40s of 1h covered.\n' +
        'Does a timer repeat without end? Stop it, advance in smaller steps,\nor jump over it with clock.travelTo().\n\n' +
        'Timers still pending\n' +
        '    1 an interval, every 1ms <place>',
    )
  }, 60_000)

  test('that is not awaited fails its scope, and fires nothing afterwards', async () => {
    const timer = stub()
    setTimeout(timer, 10)
    expect(failureOf(() => void clock.advance(10))).toBe(
      'clock.advance() was still running when its scope ended. Is an await missing?',
    )
    await realSleep(10)
    expect(timer).not.toHaveBeenCalled()
  })

  test('fails if the clock is restored on the way', async () => {
    const advancing = clock.advance(10)
    clock.restore()
    await expect(advancing).rejects.toThrow('the clock was restored on the way')
  })

  test('inside a block moves the test’s clock for good', async () => {
    await scope(() => clock.advance(10))
    expect(Date.now()).toBe(START + 10)
  })
})

describe('runUntilSettled', () => {
  test('advances as far as the promise needs, and no further', async () => {
    const later = stub()
    setTimeout(later, 3001)
    const work = sleep(1000)
      .then(() => sleep(2000))
      .then(() => 'done')
    expect(await clock.runUntilSettled(work)).toBe('done')
    expect(Date.now()).toBe(START + 3000)
    expect(later).not.toHaveBeenCalled()
  })

  test('rejects when a retry loop gives up', async () => {
    const load = stub<() => Promise<void>>().rejects(new Error('down'))
    const retrying = async (left: number): Promise<void> =>
      load().catch((error) =>
        left === 0 ? Promise.reject(error) : sleep(60_000).then(() => retrying(left - 1)),
      )
    await expect(clock.runUntilSettled(retrying(2))).rejects.toThrow('down')
    expect(calls(load).map(({ time }) => time! - START)).toEqual([0, 60_000, 120_000])
  })

  test('waits for real work while no timer is left, then goes on', async () => {
    await clock.runUntilSettled(realSleep(10).then(() => sleep(500)))
    expect(Date.now()).toBe(START + 500)
  })

  test('makes way for a stub that advances the clock itself', async () => {
    const slowCall = stub<() => Promise<void>>().does(() => clock.advance(700))
    setTimeout(() => {}, 60_000)
    await clock.runUntilSettled(sleep(100).then(slowCall))
    expect(Date.now()).toBe(START + 800)
  })

  test('goes on waiting if the clock is restored on the way', async () => {
    const work = sleep(100)
      .then(() => clock.restore())
      .then(() => sleep(5))
      .then(() => 'done')
    expect(await clock.runUntilSettled(work)).toBe('done')
  })

  test('names the call that hangs', async () => {
    const load = stub<(id: number) => Promise<void>>('load').hangs()
    const message = await asyncFailureOf(() => clock.runUntilSettled(load(7), { timeout: 20 }))
    expect(withoutPlaces(message)).toBe(
      'clock.runUntilSettled(): the promise is still pending after 20ms of real time.\n' +
        'The clock moved on by 0ms and ran 0 timers.\n' +
        'No timer is left. It waits for something else: a call that hangs, real I/O,\nor a timer from before the freeze.\n\n' +
        'Calls still pending\n' +
        '    1 load(7) <place>\n\n' +
        'If it only needs longer, raise { timeout }.',
    )
  })

  test('names an endless interval', async () => {
    const delay = stub<() => number>().returns(90_000)
    setInterval(() => {}, delay())
    setTimeout(function again() {
      setTimeout(again, 1000)
    })
    const message = await asyncFailureOf(() =>
      clock.runUntilSettled(new Promise(() => {}), { timeout: '50ms' }),
    )
    expect(message).toContain('Timers kept coming, and none of them settled it.')
    expect(message).toContain('an interval, every 1m 30s')
    expect(message).toContain('a timeout, due in')
    expect(message).toContain(calls(delay)[0].location)
  })

  test('says so when the timers are real', async () => {
    clock.freeze({ timers: false })
    const message = await asyncFailureOf(() => clock.runUntilSettled(new Promise(() => {}), { timeout: 5 }))
    expect(message).toContain('Only the date is faked')
  })
})

test('calls have a time only while the clock is on', () => {
  const log = stub()
  log()
  clock.restore()
  log()
  expect(calls(log).map(({ time }) => time)).toEqual([START, undefined])
})

// The jsdom of Jest 29 has none.
const describeWithTimeoutSignals = 'timeout' in AbortSignal ? describe : describe.skip

describeWithTimeoutSignals('AbortSignal.timeout', () => {
  test('aborts on the clock, with the reason that the real one has', async () => {
    const signal = AbortSignal.timeout(5000)
    await clock.advance(4999)
    expect(signal.aborted).toBe(false)
    await clock.advance(1)

    clock.restore()
    const real = AbortSignal.timeout(1)
    await realSleep(10)
    expect([signal.reason.name, signal.reason.code]).toEqual([real.reason.name, real.reason.code])
  })

  test('ends a call that hangs', async () => {
    const load = stub<(options: object) => Promise<void>>().hangs()
    const loading = load({ signal: AbortSignal.timeout(30_000) })
    await expect(clock.runUntilSettled(loading)).rejects.toMatchObject({ name: 'TimeoutError' })
    expect(Date.now()).toBe(START + 30_000)
  })

  test('refuses a negative delay as the real one does', () => {
    expect(() => AbortSignal.timeout(-1)).toThrow(/range|delay/)
  })
})

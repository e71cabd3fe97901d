import { calls, clock, stub } from 'callbook'
import { realSleep, sleep, START } from './support'

const realNow = performance.now.bind(performance)

describe('travelTo', () => {
  test('jumps a frozen clock without firing timers, which keep their distance', async () => {
    clock.freeze(START)
    const timer = stub()
    setTimeout(timer, 1000)
    const elapsed = performance.now()
    clock.travelTo('2040-01-01')
    await realSleep(5)
    expect(new Date().toISOString()).toBe('2040-01-01T00:00:00.000Z')
    expect(performance.now()).toBe(elapsed)
    expect(timer).not.toHaveBeenCalled()
    await clock.advance(1000)
    expect(timer).toHaveBeenCalledTimes(1)
  })

  test('lets an unfrozen clock flow on, and its timers fire unaided', async () => {
    const before = realNow()
    clock.travelTo(START)
    await sleep(20)
    const passed = Date.now() - START
    expect(passed).toBeGreaterThanOrEqual(20)
    expect(passed).toBeLessThanOrEqual(realNow() - before)
  })

  test('a flowing clock moves during synchronous code', () => {
    clock.travelTo(START)
    for (const end = realNow() + 5; realNow() < end;);
    expect(Date.now()).toBeGreaterThanOrEqual(START + 4)
  })

  test('a flowing clock can be advanced, and flows on afterwards', async () => {
    clock.travelTo(START)
    const timer = stub()
    setTimeout(timer, 3_600_000)
    await clock.advance('1h')
    expect(timer).toHaveBeenCalledTimes(1)
    await sleep(2)
    expect(Date.now()).toBeGreaterThan(START + 3_600_000)
  })
})

describe('scale', () => {
  test('lets time flow that many times as fast', async () => {
    clock.freeze(START)
    const beforeStart = realNow()
    clock.scale(1000)
    const afterStart = realNow()
    await realSleep(20)
    const [beforeRead, passed, afterRead] = [realNow(), Date.now() - START, realNow()]
    expect(passed).toBeGreaterThanOrEqual(Math.floor((beforeRead - afterStart) * 1000))
    expect(passed).toBeLessThanOrEqual((afterRead - beforeStart) * 1000)
  })

  test('fires every timer, in order, and time never goes back', async () => {
    clock.freeze(START)
    const tick = stub()
    const interval = setInterval(tick, 10_000)
    const done = sleep(605_000).then(() => clearInterval(interval))
    clock.scale(100_000)
    await realSleep(2)
    const seen = Date.now()
    const firedBefore = calls(tick).length
    await done
    const times = calls(tick).map(({ time }) => time!)
    expect(times).toHaveLength(60)
    expect(times).toEqual([...times].sort((a, b) => a - b))
    expect(times.slice(firedBefore).filter((time) => time < seen)).toEqual([])
  })

  test('works from real time, and a freeze stops it again', async () => {
    clock.scale(100_000)
    await sleep(60_000)
    clock.freeze()
    const stopped = Date.now()
    await realSleep(5)
    expect(Date.now()).toBe(stopped)
  })

  test('a timer that freezes the clock holds back those after it', async () => {
    const later = stub()
    clock.freeze()
    setTimeout(later, 1e9)
    const frozen = new Promise<void>((resolve) => setTimeout(() => resolve(clock.freeze()), 10))
    clock.scale(1000)
    await frozen
    await realSleep(5)
    expect(later).not.toHaveBeenCalled()
  })

  test('nothing fires once the clock is restored', async () => {
    const timer = stub()
    clock.scale(1000)
    setInterval(timer, 100)
    clock.restore()
    await sleep(10)
    expect(timer).not.toHaveBeenCalled()
  })
})

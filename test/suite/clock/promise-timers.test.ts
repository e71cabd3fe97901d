import { getEventListeners } from 'node:events'
import { scheduler, setInterval as every, setTimeout as wait } from 'node:timers/promises'
import { promisify } from 'node:util'
import { clock, stub } from 'callbook'
import { runner } from '../support'
import { realSleep, START } from './support'

beforeEach(() => clock.freeze(START))

describe('AbortSignal.timeout', () => {
  test('aborts on the clock, with the reason that the real one has', async () => {
    const signal = AbortSignal.timeout(5000)
    await clock.advance(4999)
    expect(signal.aborted).toBe(false)
    await clock.advance(1)

    clock.restore()
    const real = AbortSignal.timeout(1)
    await realSleep(10)
    const { name, message, code } = real.reason
    expect(signal.reason).toMatchObject({ name, message, code })
  })

  test('ends a call that hangs', async () => {
    const load = stub<(options: object) => Promise<void>>().hangs()
    const loading = load({ signal: AbortSignal.timeout(30_000) })
    await expect(clock.runUntilSettled(loading)).rejects.toMatchObject({ name: 'TimeoutError' })
    expect(Date.now()).toBe(START + 30_000)
  })

  test.each([-1, 1.5, '5'])('refuses %j as the real one does', (delay) => {
    expect(() => AbortSignal.timeout(delay as number)).toThrow('"delay"')
  })
})

describe('node:timers/promises', () => {
  test.each([
    ['setTimeout', () => wait(60_000, 'value'), 'value'],
    ['scheduler.wait', () => scheduler.wait(60_000), undefined],
    ['a promisified setTimeout', () => promisify(setTimeout)(60_000, 'value'), 'value'],
  ])('%s follows the clock', async (_, start, value) => {
    expect(await clock.runUntilSettled<unknown>(start())).toBe(value)
    expect(Date.now()).toBe(START + 60_000)
  })

  test.each([
    ['setTimeout', (signal: AbortSignal) => wait(1000, 1, { signal })],
    ['scheduler.wait', (signal: AbortSignal) => scheduler.wait(1000, { signal })],
    ['setInterval', (signal: AbortSignal) => every(1000, 1, { signal })[Symbol.asyncIterator]().next()],
  ])('%s rejects with Node’s AbortError, and leaves no timer', async (_, start) => {
    const abortError = { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' }
    const controller = new AbortController()
    const waiting = start(controller.signal)
    controller.abort('why')
    await expect(waiting).rejects.toMatchObject(abortError)
    await expect(start(controller.signal)).rejects.toMatchObject(abortError)
    expect(runner.getTimerCount()).toBe(0)
  })

  test('a finished wait leaves no listener on its signal', async () => {
    const { signal } = new AbortController()
    await clock.runUntilSettled(wait(10, 1, { signal }))
    expect(getEventListeners(signal, 'abort')).toEqual([])
  })

  test('setInterval keeps the ticks that come while its loop is busy, and stops with it', async () => {
    const times: number[] = []
    const loop = async () => {
      for await (const pause of every(100, 250)) {
        if (times.push(Date.now() - START) === 4) break
        if (times.length === 1) await wait(pause)
      }
    }
    await clock.runUntilSettled(loop())
    expect(times).toEqual([100, 350, 350, 400])
    expect(runner.getTimerCount()).toBe(0)
  })

  test('setInterval with no delay ticks each millisecond', async () => {
    await clock.runUntilSettled(every()[Symbol.asyncIterator]().next())
    expect(Date.now()).toBe(START + 1)
  })
})

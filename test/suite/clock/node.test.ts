import { clearImmediate, setImmediate } from 'node:timers'
import { scheduler, setInterval as every, setTimeout as wait } from 'node:timers/promises'
import { promisify } from 'node:util'
import { runInNewContext } from 'node:vm'
import { clock, scope, spy, stub } from 'callbook'
import { runner } from '../support'
import { realSleep, START } from './support'

const nextTurn = () => new Promise((resolve) => setImmediate(resolve))
const realWait = wait
// jsdom has a setTimeout of its own.
const testWithNodeTimers = promisify.custom in setTimeout ? test : test.skip

beforeEach(() => clock.freeze(START))

describe('node:timers/promises', () => {
  test.each([
    ['setTimeout', () => wait(60_000, 'value'), 'value'],
    ['scheduler.wait', () => scheduler.wait(60_000), undefined],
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
    const [add, remove] = [spy(signal, 'addEventListener'), spy(signal, 'removeEventListener')]
    await clock.runUntilSettled(wait(10, 1, { signal }))
    expect(remove).toHaveBeenCalledWith('abort', add.mock.calls[0][1])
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

test('freeze leaves nextTick, microtasks and setImmediate real', async () => {
  const ran: string[] = []
  process.nextTick(() => ran.push('tick'))
  queueMicrotask(() => ran.push('microtask'))
  await new Promise((resolve) => setImmediate(resolve))
  expect(ran.sort()).toEqual(['microtask', 'tick'])
})

test('advance waits for a chain of setImmediate to set its timer', async () => {
  const timer = stub()
  void nextTurn()
    .then(nextTurn)
    .then(nextTurn)
    .then(() => setTimeout(timer, 100))
  await clock.advance(100)
  expect(timer).toHaveBeenCalledTimes(1)
})

test('advance is not held up by an endless chain of setImmediate', async () => {
  let handle = setImmediate(function again() {
    handle = setImmediate(again)
  })
  await clock.advance(100)
  clearImmediate(handle)
  expect(Date.now()).toBe(START + 100)
})

test('hrtime follows the clock', async () => {
  const [parts, nanoseconds] = [process.hrtime(), process.hrtime.bigint()]
  await realSleep(2)
  await clock.advance(1500)
  expect(process.hrtime(parts)).toEqual([1, 500_000_000])
  expect(Number(process.hrtime.bigint() - nanoseconds)).toBe(1_500_000_000)
})

testWithNodeTimers('a promisified setTimeout follows the clock', async () => {
  expect(await clock.runUntilSettled(promisify(setTimeout)(60_000, 'value'))).toBe('value')
  expect(Date.now()).toBe(START + 60_000)
})

testWithNodeTimers('a timer with no function gets Node’s own error', () => {
  expect(() => setTimeout('code' as never)).toThrow('The "callback" argument must be of type function')
})

test('a Date of another realm is a date', () => {
  clock.freeze(runInNewContext('new Date(1000)'))
  expect(Date.now()).toBe(1000)
})

test('the ES exports of node:timers/promises are real again once the user’s fake timers are off', () => {
  clock.restore()
  runner.useFakeTimers()
  scope(() => clock.freeze())
  runner.useRealTimers()
  expect(wait).toBe(realWait)
})

import { clock, replace } from 'callbook'
import { asyncFailureOf, failureOf, isJest, runner } from '../support'
import { START, timeFunctions } from './support'

// The fake timers go on working here, but callbook is shown their clock without one part, as if a new version had
// renamed it.

const real = timeFunctions()
afterEach(() => {
  runner.useRealTimers()
  expect(timeFunctions()).toEqual(real)
})

function without<T extends object>(object: T, part: string): T {
  return new Proxy(object, {
    get: (target, key) => (key === part ? undefined : Reflect.get(target, key)),
    set: (target, key, value) => key === part || Reflect.set(target, key, value),
  })
}

function withoutTimerField(native: any, field: string): object {
  const timers = () => {
    const entries = 'values' in native.timers ? [...native.timers] : Object.entries(native.timers)
    const hidden = entries.map(([id, timer]) => [id, without(timer, field)] as const)
    return 'values' in native.timers ? new Map(hidden) : Object.fromEntries(hidden)
  }
  return new Proxy(native, { get: (target, key) => (key === 'timers' ? timers() : target[key]) })
}

/** Turns on the user's fake timers, with one timer waiting, and gives their clock. */
function useFakeTimers(): any {
  runner.useFakeTimers(
    (isJest ? { doNotFake: ['Date', 'performance', 'nextTick'] } : { toFake: ['setTimeout'] }) as object,
  )
  setTimeout(() => {}, 10)
  return (setTimeout as any).clock
}

const show = (native: object) => Object.assign(setTimeout, { clock: native })

const sample = useFakeTimers()
runner.useRealTimers()
// Which of these there are depends on the version.
const OF_SOME_VERSIONS = ['timerHeap', 'tickMode', 'setTickMode']
const PARTS = [
  ...[
    'now',
    'methods',
    'timers',
    'duringTick',
    'performance',
    'countTimers',
    'next',
    'tick',
    'runMicrotasks',
  ],
  ...['reset', 'setSystemTime', 'uninstall', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
  ...OF_SOME_VERSIONS.filter((part) => part in sample),
]

test('with nothing hidden, the clock takes them over, and its check leaves no timer behind', async () => {
  show(without(useFakeTimers(), 'nothing'))
  clock.freeze(START)
  expect(runner.getTimerCount()).toBe(1)
  await clock.advance(10)
  expect(runner.getTimerCount()).toBe(0)
})

test.each(PARTS)('without %s, the clock refuses to start, and changes nothing', (part) => {
  show(without(useFakeTimers(), part))
  const before = timeFunctions()
  expect(() => clock.freeze(START)).toThrow(`it relies on their private "${part}"`)
  expect(timeFunctions()).toEqual(before)
  expect(runner.getTimerCount()).toBe(1)
})

test.each(['func', 'id', 'interval', 'callAt'])('without the %s of a timer, it refuses too', (field) => {
  show(withoutTimerField(useFakeTimers(), field))
  expect(() => clock.freeze(START)).toThrow(`it relies on their private "timer.${field}"`)
})

test('without jobs, an advance fails once one is waiting', async () => {
  const native = useFakeTimers()
  show(without(native, 'jobs'))
  const message = await asyncFailureOf(async () => {
    clock.freeze(START)
    native.nextTick(() => {})
    await clock.advance(10)
  })
  expect(message).toContain('"jobs", which is missing or has changed')
})

test('timers that go out of sight later fail the advance and clock.pending', async () => {
  const native = useFakeTimers()
  let view = native
  show(new Proxy(native, { get: (_, key) => view[key] }))
  clock.freeze(START)
  view = without(without(native, 'timers'), 'timerHeap')
  expect(() => clock.pending).toThrow('it relies on their private "timers"')
  await expect(clock.advance(10)).rejects.toThrow('it relies on their private "timers"')
  view = native
})

test('without the clock on the fake Date, a freeze is refused, and leaves no fake timers on', () => {
  const message = failureOf(() => {
    let current = Date
    replace(globalThis, 'Date', Date)
    const hide = { get: (fake: any, key: PropertyKey) => (key === 'clock' ? undefined : fake[key]) }
    const set = (value: typeof Date) => void (current = value === real.Date ? value : new Proxy(value, hide))
    Object.defineProperty(globalThis, 'Date', { get: () => current, set, configurable: true })
    clock.freeze(START)
  })
  expect(message).toBe(
    'The clock cannot drive these fake timers: it relies on their private "Date.clock", which is missing or has changed.\n' +
      "Use a version of the runner that callbook supports, or the runner's own timer functions in place of the clock.",
  )
})

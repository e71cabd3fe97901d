import { calls, clock, replace, scope, spy, stub } from 'callbook'
import { failureOf, runner } from '../support'
import { sleep, START, timeFunctions } from './support'

const real = timeFunctions()
afterAll(() => expect(timeFunctions()).toEqual(real))

const node = globalThis.process?.getBuiltinModule ? process : undefined
const promises = node?.getBuiltinModule('node:timers/promises')
const nothing = () => {}

/** Whether a counter stands still, and then moves by just what the clock does. */
const counts = (read: () => number) => async () => {
  const before = read()
  await clock.advance(5000)
  return Math.round(read() - before) === 5000
}
/** Whether what `start` begins takes an hour on the clock. */
const waits = (start: (hour: number) => unknown) => async () => {
  const before = performance.now()
  await clock.runUntilSettled(Promise.resolve(start(3_600_000)))
  return performance.now() - before === 3_600_000
}
const clears = (clear: (handle: never) => void) => async () => {
  clear(setTimeout(nothing, 10) as never)
  return clock.pending.length === 0
}

type Row = [name: string, holder: () => any, key: string, use: () => unknown, follows: () => Promise<boolean>]
const reading = (name: string, holder: () => any, key: string, read: () => number): Row => [
  name,
  holder,
  key,
  read,
  counts(read),
]
const waiting = (name: string, holder: () => any, key: string, start: (delay: number) => unknown): Row => [
  name,
  holder,
  key,
  () => start(1),
  waits(start),
]
const onceBy = (delay: number) =>
  new Promise((resolve) => {
    const handle = setInterval(() => resolve(clearInterval(handle)), delay)
  })
const aborted = (delay: number) =>
  new Promise((resolve) => AbortSignal.timeout(delay)?.addEventListener('abort', resolve))

const SOURCES = [
  reading(
    'Date',
    () => globalThis,
    'Date',
    () => Number(new Date()),
  ),
  reading(
    'Date.now',
    () => Date,
    'now',
    () => Date.now(),
  ),
  reading(
    'performance.now',
    () => performance,
    'now',
    () => performance.now(),
  ),
  reading(
    'now on the prototype',
    () => Object.getPrototypeOf(performance),
    'now',
    () => performance.now(),
  ),
  reading(
    'performance.mark',
    () => performance,
    'mark',
    () => performance.mark('doubles')?.startTime,
  ),
  reading(
    'process.uptime',
    () => node,
    'uptime',
    () => process.uptime() * 1000,
  ),
  reading(
    'process.hrtime',
    () => node,
    'hrtime',
    () => process.hrtime()?.[0] * 1000,
  ),
  reading(
    'hrtime.bigint',
    () => node?.hrtime,
    'bigint',
    () => Number(process.hrtime.bigint()) / 1e6,
  ),
  waiting('setTimeout', () => globalThis, 'setTimeout', sleep),
  waiting('setInterval', () => globalThis, 'setInterval', onceBy),
  waiting('AbortSignal.timeout', () => AbortSignal, 'timeout', aborted),
  waiting(
    'timers/promises',
    () => promises,
    'setTimeout',
    (delay) => promises!.setTimeout(delay),
  ),
  waiting(
    'scheduler.wait',
    () => promises?.scheduler,
    'wait',
    (delay) => promises!.scheduler.wait(delay),
  ),
  [
    'clearTimeout',
    () => globalThis,
    'clearTimeout',
    () => clearTimeout(undefined),
    clears((handle) => clearTimeout(handle)),
  ] as Row,
].filter(([, holder, key]) => holder()?.[key])

describe.each(SOURCES)('a double on %s', (_, holder, key, use, follows) => {
  afterAll(() => expect(timeFunctions()).toEqual(real))

  async function expectSeen(double: unknown, action: () => unknown) {
    const before = calls(double as never).length
    const result = await action()
    expect(calls(double as never).length).toBeGreaterThan(before)
    return result
  }

  test.each(['before', 'after'])(
    'made %s the freeze sees calls as the clock comes and goes',
    async (when) => {
      if (when === 'after') clock.freeze(START)
      const double = spy(holder(), key)
      for (let round = 0; round < 2; round++) {
        clock.freeze(START)
        expect(holder()[key]).toBe(double)
        expect(spy(holder(), key)).toBe(double)
        expect(await expectSeen(double, follows)).toBe(true)
        clock.restore()
        await expectSeen(double, use)
      }
    },
  )

  test('that forbids calls fails the test', () => {
    const message = failureOf(() => {
      spy(holder(), key).expects().never()
      clock.freeze(START)
      holder()[key]()
    })
    expect(message).toContain('Forbidden call')
  })

  test('that is a stub still answers', () => {
    stub(holder(), key).returns('answer')
    clock.freeze(START)
    expect(holder()[key](nothing)).toBe('answer')
  })

  test('leaves the clock in its place when it is restored', async () => {
    const double = stub(holder(), key)
    clock.freeze(START)
    double.restore()
    expect(holder()[key]).not.toBe(double)
    expect(await follows()).toBe(true)
  })

  describe.each([
    ['before the freeze', ['spy', 'freeze']],
    ['after the freeze', ['freeze', 'spy']],
    ['with the freeze in each test', ['spy']],
  ])('from beforeAll, %s,', (_, steps) => {
    let double: any
    beforeAll(() => {
      for (const step of steps) {
        if (step === 'spy') double = spy(holder(), key)
        else clock.freeze(START)
      }
    })

    // Each test checks what the one before it has left.
    test.each<[string, () => unknown]>([
      ['restores it and then the clock', () => [double.restore(), clock.restore()]],
      ['restores the clock and then it', () => [clock.restore(), double.restore()]],
      ['turns the fake timers off', () => runner.useRealTimers()],
      ['changes nothing', nothing],
    ])('sees calls in a test that then %s', async (_, change) => {
      if (!steps.includes('freeze')) clock.freeze(START)
      expect(await expectSeen(double, follows)).toBe(true)
      change()
    })
  })
})

describe('a spy on Date from before the freeze', () => {
  test('makes dates and subclasses on the clock, and has its statics', () => {
    const made = spy(globalThis, 'Date')
    const now = spy(Date, 'now')
    clock.freeze(START)
    class Day extends Date {}
    expect([new Date().getTime(), new Day().getTime(), Date.now(), Date.UTC(1970)]).toEqual([
      START,
      START,
      START,
      0,
    ])
    expect([new Day() instanceof Day, new Day() instanceof real.Date]).toEqual([true, true])
    expect(Date()).toBe(new real.Date(START).toString())
    expect(made).toHaveBeenCalledTimes(5)
    expect(now).toHaveBeenCalledTimes(1)
  })
})

test('a spy on Date.now sees calls when only the date is frozen', () => {
  const now = spy(Date, 'now')
  clock.freeze(START, { timers: false })
  expect(Date.now()).toBe(START)
  expect(now).toHaveBeenCalledTimes(1)
})

test('a spy on Date.now from under the clock tells real time afterwards', () => {
  clock.freeze(0)
  spy(Date, 'now')
  clock.restore()
  expect(Date.now()).toBeGreaterThan(0)
})

test('a spy on the getter of timeOrigin sees reads', () => {
  const origin = spy(performance, 'timeOrigin', 'get')
  clock.freeze(START)
  expect(performance.timeOrigin + performance.now()).toBe(START)
  expect(origin).toHaveBeenCalledTimes(1)
})

test('a double that replace() has put on setTimeout sees calls', async () => {
  const setTimer = spy(setTimeout)
  replace(globalThis, 'setTimeout', setTimer as never)
  clock.freeze(START)
  await clock.runUntilSettled(sleep(60_000))
  expect(setTimer).toHaveBeenCalledTimes(1)
})

test('a spy on setTimeout does not see the timer of a delayed answer', async () => {
  const setTimer = spy(globalThis, 'setTimeout')
  clock.freeze(START)
  await clock.runUntilSettled(stub<() => Promise<void>>().resolves(undefined, { delay: 60_000 })())
  expect(setTimer).not.toHaveBeenCalled()
})

test('a spy on the user’s fake setTimeout sees calls', async () => {
  runner.useFakeTimers()
  await scope(async () => {
    const setTimer = spy(globalThis, 'setTimeout')
    clock.freeze(START)
    await clock.runUntilSettled(sleep(60_000))
    expect(setTimer).toHaveBeenCalledTimes(1)
  }).finally(() => runner.useRealTimers())
})

test('what is assigned to the clock’s Date ends with the clock', () => {
  scope(() => {
    clock.freeze(START)
    Date.now = Date.parse = () => 5
  })
  expect(Date.parse('1970-01-01')).toBe(0)
  clock.freeze(START)
  expect([Date.now(), Date.parse('1970-01-01')]).toEqual([START, 0])
})

test('a Date that was copied under the clock is real afterwards', () => {
  const Copy = scope(() => {
    clock.freeze(0)
    return Date
  })
  expect(Math.min(Copy.now(), new Copy().getTime())).toBeGreaterThan(0)
})

test('a mock of the runner’s that the clock covers is warned of, once', () => {
  const warn = stub(console, 'warn')
  const native = runner.spyOn(Date, 'now')
  try {
    for (let round = 0; round < 2; round++) {
      scope(() => {
        clock.freeze(START)
        expect([new Date().getTime(), Date.now()]).toEqual([START, START])
      })
    }
  } finally {
    native.mockRestore()
  }
  expect(calls(warn).map(({ args }) => args[0])).toEqual([
    "callbook: The clock has taken the place of the runner's mock of Date.now(), which sees no calls while the clock is on.\n" +
      "Use callbook's spy() or stub() instead, or make the mock after the clock has started.",
  ])
})

import type { RunnerTimers } from '../../src/host/fake-timers'
import { misuse } from '../../src/report/errors'
import { findFakeClock, installFakeClock } from './fake-clock'

export interface JestTimerApi {
  useFakeTimers(config: object): unknown
  useRealTimers(): unknown
  getRealSystemTime(): number
}

export interface VitestTimerApi {
  useFakeTimers(config: object): unknown
  useRealTimers(): unknown
  isFakeTimers(): boolean
  advanceTimersByTime(milliseconds: number): unknown
  getMockedSystemTime(): Date | null
  setSystemTime(time: Date): unknown
}

const ALL_BUT_THE_DATE = [
  ...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'],
  ...['requestAnimationFrame', 'cancelAnimationFrame', 'requestIdleCallback', 'cancelIdleCallback'],
  ...['nextTick', 'queueMicrotask', 'scheduler', 'performance', 'hrtime', 'Intl'],
]

export function jestTimers(jest: JestTimerApi): RunnerTimers {
  const turnOff = (): void => void jest.useRealTimers()
  return {
    current: () => findFakeClock(turnOff),
    install() {
      if (hasLegacyTimers(jest)) {
        throw misuse(
          "The clock cannot drive Jest's legacy fake timers, which have no date.\n" +
            'Turn off legacyFakeTimers, or call jest.useRealTimers() first.',
        )
      }
      const config = {
        now: Date.now(),
        doNotFake: ALL_BUT_THE_DATE,
        advanceTimers: false,
        legacyFakeTimers: false,
      }
      return installFakeClock(() => void jest.useFakeTimers(config), turnOff)
    },
  }
}

function hasLegacyTimers(jest: JestTimerApi): boolean {
  try {
    jest.getRealSystemTime()
    return false
  } catch {
    // The call throws if legacy timers were the last kind chosen, even once they are off. They are on only if
    // `setTimeout` is a mock.
    return '_isMockFunction' in setTimeout
  }
}

export function vitestTimers(vi: VitestTimerApi): RunnerTimers {
  // Without fake timers, `vi.setSystemTime` puts in a `Date` that `vi.advanceTimersByTime` will not drive.
  const dateSetAlone = (): Date | null => (vi.isFakeTimers() ? null : vi.getMockedSystemTime())
  const advanceTimersByTime = (milliseconds: number): void => void vi.advanceTimersByTime(milliseconds)
  return {
    // Testing Library advances fake timers only through a global `jest`. Without one, its `waitFor` would hang.
    missingGlobals: 'document' in globalThis ? { jest: { advanceTimersByTime } } : undefined,
    current: () => (dateSetAlone() ? undefined : findFakeClock(() => void vi.useRealTimers())),
    install() {
      const config = { now: Date.now(), shouldAdvanceTime: false }
      const fixedDate = dateSetAlone()
      if (fixedDate) vi.useRealTimers()
      const turnOn = (): void => {
        try {
          vi.useFakeTimers({ ...config, toFake: 'Temporal' in globalThis ? ['Date', 'Temporal'] : ['Date'] })
        } catch {
          // The user's config has `toNotFake`, which cannot be combined with `toFake`.
          vi.useFakeTimers({ ...config, toNotFake: ALL_BUT_THE_DATE })
        }
      }
      const turnOff = (): void => {
        vi.useRealTimers()
        if (fixedDate) vi.setSystemTime(fixedDate)
      }
      return installFakeClock(turnOn, turnOff)
    },
  }
}

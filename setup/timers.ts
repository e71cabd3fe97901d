import { misuse } from '../src/report/errors'
import type { RunnerTimers } from '../src/timers'
import { findFakeClock } from './fake-clock'

export interface JestTimerApi {
  useFakeTimers(config: object): unknown
  useRealTimers(): unknown
  getRealSystemTime(): number
}

export interface VitestTimerApi {
  useFakeTimers(config: object): unknown
  useRealTimers(): unknown
  getMockedSystemTime(): Date | null
  setSystemTime(time: Date): unknown
}

// Jest has no list of what to fake, only one of what not to.
const ALL_BUT_THE_DATE = [
  ...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'],
  ...['requestAnimationFrame', 'cancelAnimationFrame', 'requestIdleCallback', 'cancelIdleCallback'],
  ...['nextTick', 'queueMicrotask', 'scheduler', 'performance', 'hrtime', 'Intl'],
]

export function jestTimers(jest: JestTimerApi): RunnerTimers {
  const turnOff = (): void => void jest.useRealTimers()
  return {
    current: () => findFakeClock(turnOff, false),
    install() {
      if (hasLegacyTimers(jest)) {
        throw misuse(
          "The clock cannot drive Jest's legacy fake timers, which have no date.\n" +
            'Turn off legacyFakeTimers, or call jest.useRealTimers() first.',
        )
      }
      const now = Date.now()
      jest.useFakeTimers({ now, doNotFake: ALL_BUT_THE_DATE, advanceTimers: false, legacyFakeTimers: false })
      return findFakeClock(turnOff, true)!
    },
  }
}

function hasLegacyTimers(jest: JestTimerApi): boolean {
  try {
    jest.getRealSystemTime()
    return false
  } catch {
    // It throws for as long as the legacy kind was the last to be chosen, on or off.
    return '_isMockFunction' in setTimeout
  }
}

export function vitestTimers(vi: VitestTimerApi): RunnerTimers {
  return {
    current: () => findFakeClock(() => void vi.useRealTimers(), false),
    install() {
      // Without fake timers, `vi.setSystemTime` puts in a `Date` of its own, which turning them on removes.
      const fixedDate = vi.getMockedSystemTime()
      const toFake = 'Temporal' in globalThis ? ['Date', 'Temporal'] : ['Date']
      vi.useFakeTimers({ now: Date.now(), toFake, shouldAdvanceTime: false })
      const turnOff = (): void => {
        vi.useRealTimers()
        if (fixedDate) vi.setSystemTime(fixedDate)
      }
      return findFakeClock(turnOff, true)!
    },
  }
}

import type { RunnerTimers } from '../src/timers'

export interface JestTimerApi {
  useRealTimers(): unknown
}

export interface VitestTimerApi {
  useRealTimers(): unknown
}

export function jestTimers(jest: JestTimerApi): RunnerTimers {
  return { useRealTimers: () => void jest.useRealTimers() }
}

export function vitestTimers(vi: VitestTimerApi): RunnerTimers {
  return { useRealTimers: () => void vi.useRealTimers() }
}

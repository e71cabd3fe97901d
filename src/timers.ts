import { shared } from './shared'

/** The runner's own fake timers, which `clock` drives. */
export interface RunnerTimers {
  useRealTimers(): void
}

type Faked = { clock?: Record<string, unknown> }

// Fake timers may be on before we load; they keep what they replaced under `_name`.
function unfaked<K extends 'setTimeout' | 'clearTimeout' | 'queueMicrotask'>(
  name: K,
): (typeof globalThis)[K] {
  const current = globalThis[name]
  const real = ((current as Faked).clock?.[`_${name}`] ?? current) as (...args: never[]) => unknown
  return real.bind(globalThis) as (typeof globalThis)[K]
}

/** Timers that no fake clock and no stub can reach. */
export const realTimers = shared('timers', () => ({
  setTimeout: unfaked('setTimeout'),
  clearTimeout: unfaked('clearTimeout'),
  queueMicrotask: unfaked('queueMicrotask'),
}))

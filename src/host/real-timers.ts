import { shared } from './shared'

type Faked = { clock?: Record<string, unknown> } | undefined

// Fake timers may be on before we load; they keep what they replaced under `_name`.
function unfaked<K extends keyof typeof globalThis>(name: K): (typeof globalThis)[K] {
  const current = globalThis[name]
  return ((current as Faked)?.clock?.[`_${name}`] ?? current) as (typeof globalThis)[K]
}

/** Runs a callback in a later turn of the event loop, without the least delay that a timer has. */
function deferrer(): (callback: () => void) => void {
  // Jest's jsdom hides the global.
  const setImmediate =
    unfaked('setImmediate') ?? globalThis.process?.getBuiltinModule?.('node:timers').setImmediate
  if (setImmediate) return (callback) => void setImmediate(callback)
  const waiting: (() => void)[] = []
  const { port1, port2 } = new MessageChannel()
  port1.onmessage = () => waiting.shift()!()
  return (callback) => port2.postMessage(waiting.push(callback))
}

/** Timers that no fake clock and no stub can reach. */
export const realTimers = shared('timers', () => ({
  setTimeout: unfaked('setTimeout').bind(globalThis) as typeof setTimeout,
  clearTimeout: unfaked('clearTimeout').bind(globalThis),
  setInterval: unfaked('setInterval').bind(globalThis) as typeof setInterval,
  clearInterval: unfaked('clearInterval').bind(globalThis),
  queueMicrotask: unfaked('queueMicrotask').bind(globalThis),
  defer: deferrer(),
  /** As `performance.now`. */
  now: unfaked('performance').now.bind(unfaked('performance')),
}))

/** Resolves once every pending promise callback has run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realTimers.defer(resolve))
}

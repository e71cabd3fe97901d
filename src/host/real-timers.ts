import { shared } from './shared'
import { lineage } from './values'

type Faked = { clock?: Record<string, unknown>; isFake?: boolean } | undefined

/** Fake timers may be on before we load. They keep what they replaced on their clock, under `_name`. */
function unfaked<K extends keyof typeof globalThis>(name: K, lost: Set<string>): (typeof globalThis)[K] {
  const current = globalThis[name]
  const { clock, isFake } = (current as Faked) ?? {}
  const original = clock?.[`_${name}`]
  if ((clock || isFake) && !original) lost.add(name)
  return (original ?? current) as (typeof globalThis)[K]
}

/** Runs a callback in a later turn of the event loop, without the minimum delay that a timer has. */
function deferrer(setImmediate?: (callback: () => void) => unknown): (callback: () => void) => void {
  if (setImmediate) return (callback) => void setImmediate(callback)
  const waiting: (() => void)[] = []
  const { port1, port2 } = new MessageChannel()
  port1.onmessage = () => waiting.shift()!()
  return (callback) => {
    waiting.push(callback)
    port2.postMessage(undefined)
  }
}

/** Timers that no fake clock and no stub can reach. */
export const realTimers = shared('timers', () => {
  const lost = new Set<string>()
  const { process } = globalThis as { process?: Partial<NodeJS.Process> }
  const performance = unfaked('performance', lost)
  // From the prototype, since fake timers may have put a `now` of their own on the real object too.
  const now: () => number = (Object.getPrototypeOf(performance)?.now ?? performance.now).bind(performance)
  const { timeOrigin } = performance
  const leadOf = (milliseconds: number): number => Math.ceil(milliseconds - now())
  const hrtime = ((process?.hrtime as Faked)?.clock?._hrtime ?? process?.hrtime) as NodeJS.HRTime | undefined
  const timers = {
    // `vi.setSystemTime` may have put a subclass in its place.
    Date: lineage(unfaked('Date', lost)).at(-1) as DateConstructor,
    setTimeout: unfaked('setTimeout', lost).bind(globalThis) as typeof setTimeout,
    clearTimeout: unfaked('clearTimeout', lost).bind(globalThis),
    setInterval: unfaked('setInterval', lost).bind(globalThis) as typeof setInterval,
    clearInterval: unfaked('clearInterval', lost).bind(globalThis),
    queueMicrotask: unfaked('queueMicrotask', lost).bind(globalThis),
    // Jest's jsdom hides the global `setImmediate`.
    defer: deferrer(unfaked('setImmediate', lost) ?? process?.getBuiltinModule?.('node:timers').setImmediate),
    /** As `performance.now`. */
    now,
    /** As `Date.now`. */
    epoch: (): number => timeOrigin + now(),
    /** How many milliseconds each of Node's other counters is ahead of `now`. */
    lead: {
      uptime: leadOf((process?.uptime?.() ?? 0) * 1000),
      hrtime: leadOf(Number(hrtime?.bigint?.() ?? 0) / 1e6),
    },
  }
  if (lost.size > 0) {
    console.warn(
      `callbook: Fake timers were on before callbook loaded, and it cannot find the real ${[...lost].join(', ')} behind them.\n` +
        "Its own waits may never end. List 'callbook/setup' before whatever turns the fake timers on.",
    )
  }
  return timers
})

/** Resolves once every pending promise callback has run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realTimers.defer(resolve))
}

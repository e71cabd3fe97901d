import type { AnyFunction } from '../../src/host/values'
import { misuse } from '../../src/report/errors'

// Both runners fake time with @sinonjs/fake-timers (10 to 15), and neither documents its clock object. This file
// lists the parts of it that we use, and checks that they are there and mean what we take them to mean.

export interface NativeTimer {
  readonly id: number
  readonly func: AnyFunction
  readonly interval?: number
  callAt: number
}

export type NativeClock = {
  now: number
  /** The names of the globals that it has replaced. Uninstalling empties it. */
  methods: string[]
  /** A map and a heap since 15.2, and a plain object before. Both are made with the first timer. */
  timers?: Map<number, NativeTimer> | Record<number, NativeTimer>
  timerHeap?: { peek(): NativeTimer | undefined; push(timer: NativeTimer): void }
  /** Faked `nextTick` and `queueMicrotask` callbacks. */
  jobs?: unknown[]
  /** While it is set, a new timer with no delay is due in a millisecond. */
  duringTick?: boolean
  performance: { now(): number }
  /** How it advances by itself. Older versions have only `attachedInterval`, the real timer that does so. */
  tickMode?: object
  setTickMode?(mode: object): void
  attachedInterval?: ReturnType<typeof setInterval>
  setInterval(callback: () => void, delay: number): unknown
  clearInterval(handle: unknown): void
  countTimers(): number
  next(): void
  tick(milliseconds: number): void
  runMicrotasks(): void
  reset(): void
  setSystemTime(time: number): void
  uninstall(): unknown
}

/** Real timers have lower ids. */
export const FIRST_FAKE_ID = 1e12

const METHODS = [
  ...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'countTimers'],
  ...['next', 'tick', 'runMicrotasks', 'reset', 'setSystemTime', 'uninstall'],
]

export function missingPart(part: string): Error {
  return misuse(
    `The clock cannot drive these fake timers: it relies on their private "${part}", which is missing or has changed.\n` +
      "Use a version of the runner that callbook supports, or the runner's own timer functions in place of the clock.",
  )
}

function need(part: string, isThere: unknown): void {
  if (!isThere) throw missingPart(part)
}

export function isInstalled({ methods }: NativeClock): boolean {
  need('methods', Array.isArray(methods))
  return methods.length > 0
}

// Not `instanceof`: under Jest the map comes from another realm.
export function isMap(timers: NativeClock['timers']): timers is Map<number, NativeTimer> {
  return timers !== undefined && 'values' in timers
}

/** Throws unless we find as many timers and jobs as the runner counts. One that we overlooked would never fire. */
export function checkCount(native: NativeClock): void {
  const { timers = {}, timerHeap, jobs = [] } = native
  if (isMap(timers)) need('timerHeap', timerHeap?.peek && timerHeap.push)
  const seen = (isMap(timers) ? timers.size : Object.keys(timers).length) + jobs.length
  need('timers" or "jobs', seen === native.countTimers())
}

export function timersOf(native: NativeClock): NativeTimer[] {
  checkCount(native)
  const { timers = {} } = native
  return isMap(timers) ? [...timers.values()] : Object.values(timers)
}

/** Throws if a part is missing or has changed. It sets and clears one timer to find out, and leaves no trace. */
export function checkParts(native: NativeClock): void {
  for (const name of METHODS) need(name, typeof Reflect.get(native, name) === 'function')
  need('now', typeof native.now === 'number')
  need('performance', typeof native.performance?.now === 'function')
  const probe = (): void => {}
  const { duringTick } = native
  native.duringTick = true
  const handle = native.setInterval(probe, 0)
  try {
    const timer = timersOf(native).find(({ func }) => func === probe)
    need('timer.func', timer)
    need('timer.id', timer!.id === Number(handle) && timer!.id >= FIRST_FAKE_ID)
    need('timer.interval', typeof timer!.interval === 'number')
    need('timer.callAt', typeof timer!.callAt === 'number')
    need('duringTick', timer!.callAt === native.now + 1)
  } finally {
    native.clearInterval(handle)
    native.duringTick = duringTick
  }
  // Every version that has the heap has tick modes too.
  if (native.timerHeap || native.tickMode || native.setTickMode) {
    need('tickMode', native.tickMode)
    need('setTickMode', native.setTickMode)
  }
}

import { inside } from '../host/activity'
import { builtin } from '../host/builtin'
import { wrappedCallbacks, type FakeClock } from '../host/fake-timers'
import { shared } from '../host/shared'
import { isObject, type AnyFunction, type Fields } from '../host/values'
import { here, type Site } from '../report/site'
import { callingScope } from '../scope/current'
import { DISPOSE } from '../scope/disposal'
import type { Scope } from '../scope/scope'
import { state } from './held-clock'

// The runner's fake timers differ from real ones in ways that code can notice: odd delays, `this`, the async context
// and the methods of a handle. Timers that are set through this file behave like real ones.

/** Where each timer was set, and in which test or describe. The key is the function that the fake clock fires. */
export const timerOrigins = shared(
  'timer-origins',
  () => new WeakMap<object, { site: Site; owner?: Scope }>(),
)

// Enough frames to get past a spy on `setTimeout`, or a library's debounce, to the user's line.
export const SITE_DEPTH = 10
const LONGEST_DELAY = 2 ** 31 - 1

const { apply } = Reflect

interface AsyncHooks {
  AsyncResource: new (type: string) => {
    runInAsyncScope(callback: AnyFunction, self: unknown, ...args: unknown[]): unknown
  }
}

export function callNative(fake: FakeClock, name: string, args: unknown[]): unknown {
  return (fake.native[name] as AnyFunction)(...args)
}

/** The delay as Node reads it, except that a timeout of 0 stays due at once: Testing Library waits for one. */
function delayOf(name: string, given: unknown): number {
  const delay = Number(given)
  if (delay > LONGEST_DELAY) return 1
  if (delay >= 1) return Math.trunc(delay)
  return name === 'setInterval' ? 1 : 0
}

/** Gives a function that calls `callback` in the present async context, whoever calls it later. */
function keepingContext(callback: AnyFunction): (self: unknown, args: unknown[]) => unknown {
  const hooks = builtin<AsyncHooks>('node:async_hooks')
  if (!hooks) return (self, args) => apply(callback, self, args)
  const resource = new hooks.AsyncResource('callbook.timer')
  return (self, args) => resource.runInAsyncScope(callback, self, ...args)
}

/** Sets a timer through the fake clock's function `name`, such as `setTimeout`, and gives its handle. */
export function setTimer(fake: FakeClock, name: string, args: unknown[], site = here(SITE_DEPTH)): unknown {
  const [callback, ...rest] = args as [AnyFunction, ...unknown[]]
  const hasDelay = name === 'setTimeout' || name === 'setInterval'
  if (hasDelay) rest[0] = delayOf(name, rest[0])
  const run = keepingContext(callback)
  const progress = { hasFired: false }
  const fire = (...given: unknown[]): unknown => {
    progress.hasFired = true
    if (isObject(handle)) return run(handle, given)
    // In a DOM, a handle is a number, and `this` is the window.
    return run(hasDelay ? globalThis : undefined, given)
  }
  wrappedCallbacks.set(fire, callback)
  timerOrigins.set(fire, { site, owner: callingScope()?.run })
  const handle = callNative(fake, name, [fire, ...rest])
  if (hasDelay && isObject(handle)) completeHandle(fake, name, handle, progress)
  return handle
}

/** Adds what Node's `Timeout` has and the fake one lacks. */
function completeHandle(
  fake: FakeClock,
  name: string,
  handle: Fields,
  progress: { hasFired: boolean },
): void {
  // A timer from `beforeAll` moves to a new fake clock if a test turns the first one off.
  const clock = (): FakeClock => state.control?.fake ?? fake
  const clear = (): void => void callNative(clock(), 'clearTimeout', [handle])
  const refresh = handle.refresh as AnyFunction
  handle[DISPOSE] = clear
  handle.close = (): unknown => {
    clear()
    return handle
  }
  handle.refresh = (): unknown => {
    const hasRunOut = name === 'setTimeout' && progress.hasFired
    progress.hasFired = false
    // A timer that was cleared stays cleared.
    if (hasRunOut || clock().isPending(handle)) apply(refresh, handle, [])
    return handle
  }
}

/**
 * The user's own fake `setTimeout` and its kin call the fake clock's function of the same name, `original`. This takes
 * the place of that function, so that their timers are set as ours are.
 */
export function throughSetTimer(fake: FakeClock, name: string, original: AnyFunction): AnyFunction {
  return function setting(...args: unknown[]): unknown {
    if (typeof args[0] !== 'function' || wrappedCallbacks.has(args[0])) return original(...args)
    return inside(setting, () => setTimer(fake, name, args))
  }
}

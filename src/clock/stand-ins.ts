import { inside } from '../host/activity'
import type { FakeClock } from '../host/fake-timers'
import { isNativeMock } from '../host/native-mock'
import { realTimers } from '../host/real-timers'
import { shared } from '../host/shared'
import type { AnyFunction } from '../host/values'
import { isPatched } from '../patch/patch'
import { state } from './held-clock'
import type { Source } from './sources'

const { apply, construct } = Reflect
const OWN_KEYS: readonly PropertyKey[] = ['name', 'length', 'prototype']

const standIns = shared('clock-stand-ins', () => new WeakMap<AnyFunction, AnyFunction>())

/** The fake clock, if `source` is to follow it at present. */
export function clockFor({ isDate }: Source): FakeClock | undefined {
  return isDate || state.control?.mode.timers ? state.control?.fake : undefined
}

/**
 * The function that takes the place of `original`. It looks for the clock at each call, so a reference that outlives
 * the clock behaves like the real function again. Each original has one stand-in for good, since the end of a test
 * puts back the very functions that `beforeAll` left.
 */
export function standInFor(original: AnyFunction, source: Source): AnyFunction {
  if (standIns.has(original)) return standIns.get(original)!
  const real = (...args: unknown[]): unknown => apply(original, source.target, args)
  function standIn(...args: unknown[]): unknown {
    const fake = clockFor(source)
    const newTarget = new.target as unknown as AnyFunction | undefined
    if (fake) return inside(standIn, () => source.faking(fake, args, real, newTarget))
    return newTarget ? construct(original, args, newTarget) : real(...args)
  }
  Object.defineProperties(standIn, { name: { value: original.name }, length: { value: original.length } })
  const isDateClass = source.key === 'Date'
  if (isDateClass) standIn.prototype = realTimers.Date.prototype
  // It inherits statics such as `Date.parse`, but must not pass for a mock.
  if (!isNativeMock(original)) Object.setPrototypeOf(standIn, original)
  else if (isDateClass) Object.setPrototypeOf(standIn, realTimers.Date)
  standIns.set(original, standIn).set(standIn, standIn)
  return standIn
}

/** Drops what a test has assigned to the stand-in, as in `Date.parse = …`, or the next freeze would bring it back. */
export function wipe(standIn: AnyFunction): void {
  for (const key of Reflect.ownKeys(standIn))
    if (!OWN_KEYS.includes(key) && !isPatched(standIn, key)) Reflect.deleteProperty(standIn, key)
}

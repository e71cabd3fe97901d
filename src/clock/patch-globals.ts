import { coreOf } from '../doubles/behaviour'
import { CUSTOM_PROMISIFY, promiseFormOf } from '../doubles/promisify'
import type { FakeClock } from '../host/fake-timers'
import { host } from '../host/host'
import { findDescriptor, lineage, type AnyFunction, type Fields } from '../host/values'
import { applyPatch, holding, removePatch, type Patch } from '../patch/patch'
import type { Scope } from '../scope/scope'
import { sources, TIMER_SETTERS, type Source } from './sources'
import { clockFor, wipe } from './stand-ins'
import { throughSetTimer } from './timers'
import { carryDouble, doublesBefore, standInBehind } from './watchers'

// We patch the globals ourselves, and point them at the runner's fake clock. If the runner did it, it would replace
// any double that is on them, and changing which of them it fakes would drop the pending timers.

/** The scope that the patches are made in, and the steps that take them back. */
interface Patching {
  readonly scope: Scope
  readonly undo: (() => void)[]
}

const SCHEDULERS = [...TIMER_SETTERS, 'setImmediate', 'nextTick', 'queueMicrotask']

function patch({ scope, undo }: Patching, target: object, key: PropertyKey, change: Patch['change']): void {
  const added: Patch = { target, key, name: () => String(key), change }
  applyPatch(scope, added)
  undo.push(() => removePatch(added))
}

function assign(patching: Patching, target: object, key: PropertyKey, value: unknown): void {
  patch(patching, target, key, (beneath) => holding(value, beneath, false))
}

/** Puts the stand-in for the function `found` on `owner`. A double that is there stays on top of it. */
function cover(patching: Patching, owner: object, found: AnyFunction, source: Source): AnyFunction {
  const standIn = standInBehind(found, source)
  patch(patching, owner, source.key, (beneath) => {
    if (coreOf(source.isGetter ? beneath?.get : beneath?.value)) return beneath
    if (source.isGetter) return { get: standIn, enumerable: beneath?.enumerable, configurable: true }
    return holding(standIn, beneath, false)
  })
  return standIn
}

/** Covers `Date.now` or `hrtime.bigint`, on the stand-in for `Date` or `hrtime`. */
function coverMember(patching: Patching, standIn: AnyFunction, member: NonNullable<Source['member']>): void {
  const { key } = member
  const found: AnyFunction | undefined = Reflect.get(standIn, key)
  if (!found) return
  const original: object = Object.getPrototypeOf(standIn)
  const source: Source = { ...member, target: original, name: `${standIn.name}.${key}` }
  cover(patching, standIn, found, source)
  carryDouble(original, standIn, key)
  patching.undo.push(() => carryDouble(standIn, original, key))
  // A double on `Date` itself, made before the freeze, would read `now` from the real one.
  const forwarding: PropertyDescriptor = {
    get: () => Reflect.get(standIn, key),
    set: (value) => void Reflect.set(standIn, key, value),
    configurable: true,
  }
  for (const { entry: fn } of doublesBefore(standIn)) {
    const own: unknown = Object.getOwnPropertyDescriptor(fn, key)?.value
    if (coreOf(own)) standInBehind(own as AnyFunction, source)
    patch(patching, fn, key, (beneath) => (coreOf(beneath?.value) ? beneath : forwarding))
  }
}

/** Covers the source as `owner` has it: the source's target, or one of its prototypes. */
function patchSource(patching: Patching, owner: object, source: Source): void {
  const { key, isGetter, member } = source
  const descriptor = findDescriptor(owner, key)
  const found: unknown = isGetter ? (descriptor!.get ?? (() => descriptor!.value)) : (owner as Fields)[key]
  if (typeof found !== 'function') return
  const standIn = cover(patching, owner, found as AnyFunction, source)
  patching.undo.unshift(() => wipe(standIn))
  if (member) coverMember(patching, standIn, member)
  if (owner !== globalThis) return

  const doubles = [...doublesBefore(standIn)]
  for (const fn of [standIn, ...doubles.map((double) => double.entry)]) {
    // Testing Library reads `clock` to tell that timers are fake, and sinon reads both marks so as not to fake them
    // twice.
    patch(patching, fn, 'clock', () => ({ get: () => clockFor(source)?.native, configurable: true }))
    if (source.isDate) assign(patching, fn, 'isFake', true)
  }
  if (!(CUSTOM_PROMISIFY in standIn)) return
  const promiseForm = (...args: unknown[]): unknown => (standIn[CUSTOM_PROMISIFY] as AnyFunction)(...args)
  for (const double of doubles)
    assign(patching, double.entry, CUSTOM_PROMISIFY, promiseFormOf(double, promiseForm))
}

/** A method is patched where it is defined, so that a double on `Performance.prototype` is not bypassed. */
function ownersOf({ target, key }: Source): object[] {
  if (target === globalThis) return [target]
  return target ? lineage(target).filter((link) => Object.hasOwn(link, key)) : []
}

/** Puts the date, and with `timers` all else that tells time, on the fake clock. */
export function patchGlobals(patching: Patching, fake: FakeClock, timers: boolean): void {
  const { native } = fake
  for (const name of SCHEDULERS) {
    if (fake.fakes(name) && native[name])
      assign(patching, native, name, throughSetTimer(fake, name, native[name] as AnyFunction))
  }
  for (const source of sources()) {
    const { runnerName, isDate } = source
    const isLeftToRunner = runnerName && (fake.fakes(runnerName) || !native[runnerName])
    if (isLeftToRunner || !(timers || isDate)) continue
    for (const owner of ownersOf(source)) patchSource(patching, owner, source)
  }
  if (!timers) return
  for (const [key, value] of Object.entries(host.runner!.timers.missingGlobals ?? {}))
    if (!(key in globalThis)) assign(patching, globalThis, key, value)
}

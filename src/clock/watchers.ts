import { coreOf, type DoubleCore, type Placement } from '../doubles/behaviour'
import { isNativeMock } from '../host/native-mock'
import { shared } from '../host/shared'
import type { AnyFunction } from '../host/values'
import { applyPatch, holding, removePatch, type Patch } from '../patch/patch'
import { warn } from '../report/errors'
import { onEnd } from '../scope/scope'
import type { Source } from './sources'
import { standInFor } from './stand-ins'

// A double on a time function must go on seeing calls as the clock comes and goes.

const watchers = shared('clock-watchers', () => ({
  /** For each stand-in, the doubles that have been put in front of it. */
  ofStandIn: new WeakMap<AnyFunction, Set<DoubleCore>>(),
  /** For each double that has been carried, its place on each object. */
  placements: new WeakMap<DoubleCore, Map<object, Placement>>(),
  warnedOf: new Set<string>(),
}))

/** Gives the stand-in for `found`. If that is a double, it stays in front, and calls through to the stand-in from now on. */
export function standInBehind(found: AnyFunction, source: Source): AnyFunction {
  const double = coreOf(found)
  if (!double && isNativeMock(found)) warnOfMock(source.name ?? source.key)
  const real = double?.real
  if (!real) return standInFor(found, source)
  const standIn = standInBehind(real(), source)
  const doubles = doublesBefore(standIn)
  if (!doubles.has(double)) {
    doubles.add(double)
    // This is never undone, since a stand-in calls the real function whenever there is no clock.
    double.real = () => {
      const next = real()
      return coreOf(next) ? next : standInFor(next, source)
    }
  }
  return standIn
}

/** The doubles that `standInBehind` has put in front of the stand-in, and whose scopes have not ended. */
export function doublesBefore(standIn: AnyFunction): Set<DoubleCore> {
  const doubles = watchers.ofStandIn.get(standIn) ?? new Set()
  for (const double of doubles) if (double.home.closed) doubles.delete(double)
  watchers.ofStandIn.set(standIn, doubles)
  return doubles
}

/** The runner's spy calls the function that it found, and cannot be told to call another. */
function warnOfMock(name: string): void {
  if (watchers.warnedOf.has(name)) return
  watchers.warnedOf.add(name)
  warn(
    `The clock has taken the place of the runner's mock of ${name}(), which sees no calls while the clock is on.\n` +
      "Use callbook's spy() or stub() instead, or make the mock after the clock has started.",
  )
}

/**
 * `Date` is another function while the clock is on, so a double on `Date.now` would be left behind on the wrong one.
 * This puts the double that is at `from[key]`, if any, on `to` as well, until the double's scope ends.
 */
export function carryDouble(from: object, to: object, key: string): void {
  const double = coreOf(Object.getOwnPropertyDescriptor(from, key)?.value)
  const placement = double?.placement
  if (!placement?.holders.size) return
  const { fn, home } = double!
  const places = watchers.placements.get(double!) ?? new Map([[placement.patch.target, placement]])
  watchers.placements.set(double!, places)
  if (!places.has(to)) {
    const { name } = placement.patch
    const patch: Patch = { target: to, key, name, change: (beneath) => holding(fn, beneath, false) }
    applyPatch(home, patch)
    onEnd(home, () => removePatch(patch))
    places.set(to, { ...placement, patch })
  }
  // So that `restore()`, and a second `spy(Date, 'now')`, find it where it is in use.
  double!.placement = places.get(to)
}

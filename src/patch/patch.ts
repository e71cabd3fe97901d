import { shared } from '../host/shared'
import { failure, messageOf, misuse } from '../report/errors'
import type { Site } from '../report/site'
import { describeBody, reachesOtherDescribes } from '../scope/current'
import { guardInnerScopes } from '../scope/lifecycle'
import { onPhase } from '../scope/phase'
import { describeScope, onEnd, onPause, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { syncIfBuiltin } from './builtin-modules'
import { holdsSame, type Descriptor } from './descriptors'
import { yieldToFakeTimers } from './fake-timers'
import { watchSpy } from './foreign-spies'
import { mayRevive, takeOffRevived, watchForRevival, type Property } from './revivals'
import { noticeWithdrawals, retire, type Layer, type Owner } from './withdrawals'

/** One change to one property. Changes to the same property stack, and can be taken back in any order. */
export interface Patch extends Layer {
  readonly target: object
  readonly key: PropertyKey
  readonly name: () => string
  /** Runs once the property is as before, for a target that needs more than its descriptor back. */
  readonly afterRestore?: () => void
  readonly site?: Site
  suspended?: boolean
}

interface Holder extends Owner {
  readonly patches: Patch[]
}

const stacks = shared('patches', () => new WeakMap<object, Map<PropertyKey, Patch[]>>())

const HOLDER = new ScopeKey<Holder>('patches', (_outer, scope) => {
  const holder: Holder = { scope, patches: [], isCleaningUp: scope.phase === 'after' && !scope.concurrent }
  guardInnerScopes(scope, (inner) => guard(holder, inner))
  if (scope.kind === 'block' || scope.concurrent) return holder
  // `guard` never sees a concurrent test, so its change of phase is the only sign that the after hooks have begun.
  onPhase(scope, (phase, test) => {
    if (test === scope || test.concurrent) review(holder, phase === 'after')
  })
  return holder
})

/** Notices what others have withdrawn from the holder's properties so far, and notes whether after hooks run next. */
function review(holder: Holder, isCleaningUp: boolean): void {
  for (const patch of holder.patches)
    if (isApplied(patch)) noticeWithdrawals(patch.target, patch.key, stackOf(patch))
  holder.isCleaningUp = isCleaningUp
}

/** A test that overwrites what `beforeAll` has patched must not change what the next test sees. */
function guard(holder: Holder, inner: Scope): void {
  // A describe's hooks belong with its body, so what they change must stay: they may restore a spy that the body
  // patched over.
  if (holder.scope.pauses && inner.parent === holder.scope && inner.kind === 'describe') return
  const cleansUpNext = inner.kind !== 'block' || holder.isCleaningUp
  review(holder, false)
  onEnd(inner, () => void (holder.isCleaningUp = cleansUpNext))
  for (const patch of holder.patches)
    if (isApplied(patch)) preserveProperty(inner, patch.target, patch.key, patch.name)
  onEnd(inner, () => {
    holder.isCleaningUp = false
    review(holder, false)
  })
}

function layersOn(target: object, key: PropertyKey): Patch[] {
  return stacks.get(target)?.get(key) ?? []
}

function isApplied(patch: Patch): boolean {
  return layersOn(patch.target, patch.key).includes(patch)
}

function stackOf({ target, key }: Patch): Patch[] {
  let byKey = stacks.get(target)
  if (!byKey) stacks.set(target, (byKey = new Map()))
  let stack = byKey.get(key)
  if (!stack) byKey.set(key, (stack = []))
  return stack
}

/** The descriptor of an own data property holding `value`, otherwise as much like the one beneath as can be. */
export function holding(
  value: unknown,
  beneath: PropertyDescriptor | undefined,
  enumerable: boolean,
): PropertyDescriptor {
  if (beneath && 'writable' in beneath) return { ...beneath, value }
  return { value, writable: true, configurable: true, enumerable: beneath?.enumerable ?? enumerable }
}

export function isPatched(target: object, key: PropertyKey): boolean {
  return layersOn(target, key).length > 0
}

export function writeProperty(target: object, key: PropertyKey, descriptor: Descriptor): void {
  if (descriptor) Object.defineProperty(target, key, descriptor)
  else delete (target as Record<PropertyKey, unknown>)[key]
  syncIfBuiltin(target)
  for (const { vigil } of layersOn(target, key)) vigil!.seen = Object.getOwnPropertyDescriptor(target, key)
}

/** Makes the change, or throws and changes nothing. The caller sees to `removePatch`. */
export function applyPatch(scope: Scope, patch: Patch): void {
  if (scope.kind === 'file' && describeBody() && patch.key in patch.target)
    throw reachesOtherDescribes(`A function that patches ${patch.name()}`)
  const holder = HOLDER.own(scope)
  lay(holder, patch)
  holder.patches.push(patch)
  onPause(scope, () => {
    if (!isApplied(patch)) return undefined
    removePatch(patch)
    return () => lay(requireAlone(holder, patch), patch)
  })
}

function lay(owner: Holder, patch: Patch): void {
  const { target, key } = patch
  takeOffRevived(target, key)
  noticeWithdrawals(target, key, layersOn(target, key))
  patch.beneath = Object.getOwnPropertyDescriptor(target, key)
  patch.suspended = false
  writeProperty(target, key, patch.change(patch.beneath))
  patch.vigil = { owner, seen: Object.getOwnPropertyDescriptor(target, key), spy: watchSpy(patch.beneath) }
  stackOf(patch).push(patch)
}

/**
 * Refuses to resume a body's patch in a concurrent describe. Another describe may have patched the same property, and
 * only one patch can be on top.
 */
function requireAlone(holder: Holder, patch: Patch): Holder {
  if (!holder.scope.concurrent) return holder
  throw misuse(
    `${patch.name()} was patched in the body of ${describeScope(holder.scope)}, which runs beside other describes.\n` +
      'Make the describe sequential, or move a stub or spy into its beforeAll.',
  )
}

/** Takes the change back for good. Does nothing the second time. */
export function removePatch(patch: Patch): void {
  if (!isApplied(patch)) return
  const stack = stackOf(patch)
  try {
    if (!patch.suspended) setSuspended(patch, true)
  } finally {
    stack.splice(stack.indexOf(patch), 1)
    if (stack.length === 0) stacks.get(patch.target)!.delete(patch.key)
    retire(patch, stack)
  }
}

/** Takes an outer scope's change back until `scope` ends. */
export function suspendPatch(scope: Scope, patch: Patch): void {
  if (patch.suspended) return
  let isByThisScope = false
  const turn = (suspended: boolean): void => {
    if (suspended === isByThisScope || suspended === patch.suspended || !isApplied(patch)) return
    isByThisScope = suspended
    setSuspended(patch, suspended)
  }
  turn(true)
  onEnd(scope, () => turn(false))
  onPause(scope, () => {
    turn(false)
    return () => turn(true)
  })
}

/** Works out the property anew from this patch upwards, and writes it. */
function setSuspended(patch: Patch, suspended: boolean): void {
  const { target, key } = patch
  const stack = stackOf(patch)
  noticeWithdrawals(target, key, stack, suspended ? patch : undefined)
  const top = stack.at(-1)!
  const ours = top.suspended ? top.beneath : top.change(top.beneath)
  patch.suspended = suspended
  let descriptor = patch.beneath
  for (const layer of stack.slice(stack.indexOf(patch))) {
    layer.beneath = descriptor
    if (!layer.suspended) descriptor = layer.change(descriptor)
  }
  restoring(patch, () => {
    if (suspended && yieldToFakeTimers(target, key, ours, descriptor)) {
      if (patch === top) patch.beneath = Object.getOwnPropertyDescriptor(target, key)
      return
    }
    if (suspended && mayRevive(target, key, ours))
      watchForRevival(patch.vigil!.owner.scope, propertyAt(target, key), ours, descriptor)
    writeProperty(target, key, descriptor)
    if (suspended && stack.every((layer) => layer.suspended)) patch.afterRestore?.()
  })
}

function propertyAt(target: object, key: PropertyKey): Property {
  return {
    target,
    key,
    isWanted: (held) =>
      layersOn(target, key).some((layer) => !layer.suspended && holdsSame(held, layer.change(layer.beneath))),
    write: (descriptor) => writeProperty(target, key, descriptor),
  }
}

function restoring(patch: Patch, write: () => void): void {
  try {
    write()
  } catch (error) {
    const cause = Object.isFrozen(patch.target) ? 'its object has been frozen since' : messageOf(error)
    const message = `Could not restore ${patch.name()}: ${cause}.\nLater tests will still see the change. Freeze a copy instead of the patched object.`
    throw failure({ message }, patch.site)
  }
}

/** Has a property put back as it is now when `scope` ends, whatever is assigned to it meanwhile. */
export function preserveProperty(scope: Scope, target: object, key: PropertyKey, name: () => string): void {
  const before = Object.getOwnPropertyDescriptor(target, key)
  const spy = watchSpy(before)
  onEnd(scope, () => {
    const now = Object.getOwnPropertyDescriptor(target, key)
    const wasWithdrawn = spy?.wasRestored(now)
    spy?.stop()
    if (wasWithdrawn || holdsSame(now, before)) return
    restoring({ target, key, name, change: () => before }, () => {
      if (!yieldToFakeTimers(target, key, before, before)) writeProperty(target, key, before)
    })
  })
}

import { shared } from '../host/shared'
import { failure, messageOf } from '../report/errors'
import type { Site } from '../report/site'
import { guardInnerScopes } from '../scope/lifecycle'
import { onEnd, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { syncIfBuiltin } from './builtin-modules'
import { yieldToRunner } from './runner-patches'

type Descriptor = PropertyDescriptor | undefined

/** One change to one property. Changes to the same property stack, and can be taken back in any order. */
export interface Patch {
  readonly target: object
  readonly key: PropertyKey
  readonly name: () => string
  /** The own descriptor that this patch makes of the one beneath it; `undefined` is no property. */
  readonly change: (beneath: Descriptor) => Descriptor
  /** Runs once the property is as before, for a target that needs more than its descriptor back. */
  readonly afterRestore?: () => void
  readonly site?: Site
  beneath?: Descriptor
  suspended?: boolean
}

const stacks = shared('patches', () => new WeakMap<object, Map<PropertyKey, Patch[]>>())

const PATCHES = new ScopeKey<Patch[]>('patches', (_outer, scope) => {
  const patches: Patch[] = []
  // A test that overwrites what `beforeAll` has patched must not change what the next test sees.
  guardInnerScopes(scope, (inner) => {
    for (const patch of patches)
      if (stackOf(patch).includes(patch)) preserveProperty(inner, patch.target, patch.key, patch.name)
  })
  return patches
})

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
  return Boolean(stacks.get(target)?.get(key)?.length)
}

export function writeProperty(target: object, key: PropertyKey, descriptor: Descriptor): void {
  if (descriptor) Object.defineProperty(target, key, descriptor)
  else delete (target as Record<PropertyKey, unknown>)[key]
  syncIfBuiltin(target)
}

/** Makes the change, or throws and changes nothing. The caller sees to `removePatch`. */
export function applyPatch(scope: Scope, patch: Patch): void {
  patch.beneath = Object.getOwnPropertyDescriptor(patch.target, patch.key)
  writeProperty(patch.target, patch.key, patch.change(patch.beneath))
  stackOf(patch).push(patch)
  PATCHES.own(scope).push(patch)
}

/** Takes the change back for good. Does nothing the second time. */
export function removePatch(patch: Patch): void {
  const stack = stackOf(patch)
  if (!stack.includes(patch)) return
  try {
    if (!patch.suspended) setSuspended(patch, true)
  } finally {
    stack.splice(stack.indexOf(patch), 1)
    if (stack.length === 0) stacks.get(patch.target)!.delete(patch.key)
  }
}

/** Takes an outer scope's change back until `scope` ends. */
export function suspendPatch(scope: Scope, patch: Patch): void {
  if (patch.suspended) return
  setSuspended(patch, true)
  onEnd(scope, () => {
    if (stackOf(patch).includes(patch)) setSuspended(patch, false)
  })
}

/** Works out the property anew from this patch upwards, and writes it. */
function setSuspended(patch: Patch, suspended: boolean): void {
  const { target, key } = patch
  const stack = stackOf(patch)
  const top = stack.at(-1)!
  const ours = top.suspended ? top.beneath : top.change(top.beneath)
  patch.suspended = suspended
  let descriptor = patch.beneath
  for (const layer of stack.slice(stack.indexOf(patch))) {
    layer.beneath = descriptor
    if (!layer.suspended) descriptor = layer.change(descriptor)
  }
  restoring(patch, () => {
    if (suspended && yieldToRunner(target, key, ours, descriptor)) {
      if (patch === top) patch.beneath = Object.getOwnPropertyDescriptor(target, key)
      return
    }
    writeProperty(target, key, descriptor)
    if (suspended && stack.every((layer) => layer.suspended)) patch.afterRestore?.()
  })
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
  onEnd(scope, () => {
    const now = Object.getOwnPropertyDescriptor(target, key)
    if (
      Object.is(now?.value, before?.value) &&
      now?.get === before?.get &&
      now?.set === before?.set &&
      !now === !before
    )
      return
    restoring({ target, key, name, change: () => before }, () => {
      if (!yieldToRunner(target, key, before, before)) writeProperty(target, key, before)
    })
  })
}

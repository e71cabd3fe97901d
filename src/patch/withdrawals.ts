import { isReference } from '../host/values'
import { environmentAtStart } from '../scope/environment'
import type { Scope } from '../scope/scope'
import { holdsSame, PARTS, type Descriptor } from './descriptors'
import { clockOf } from './fake-timers'
import { watchSpy, type SpyWatch } from './foreign-spies'

// Our patch may lie over somebody else's, such as a `jest.spyOn`. When they restore theirs, they write the original over
// ours. We call that a withdrawal: from then on we must restore that original, and not their spy. A test that simply
// overwrites our double looks the same, so the moment decides: a write in an after hook is taken for a withdrawal.

/** The scope that a patch belongs to, and whether its after hooks have begun. */
export interface Owner {
  readonly scope: Scope
  isCleaningUp: boolean
}

/** What it takes to notice that the thing beneath a patch has been withdrawn. */
interface Vigil {
  readonly owner: Owner
  /** The property when we last wrote it or looked at it. */
  seen: Descriptor
  spy: SpyWatch | undefined
  /** What other patches of ours, which are gone now, had put there. */
  retired?: WeakSet<object>
}

export interface Layer {
  /** The own descriptor that this patch makes of the one beneath it. */
  readonly change: (beneath: Descriptor) => Descriptor
  beneath?: Descriptor
  vigil?: Vigil
}

/** If what was beneath one of the property's layers has been withdrawn, what its owner put back takes its place. */
export function noticeWithdrawals(target: object, key: PropertyKey, stack: Layer[], leaving?: Layer): void {
  if (stack.length === 0) return
  const current = Object.getOwnPropertyDescriptor(target, key)
  stack.forEach((layer, index) => {
    const vigil = layer.vigil!
    const { scope, isCleaningUp } = vigil.owner
    const hasChanged = !holdsSame(current, vigil.seen)
    const wasRestored = vigil.spy?.wasRestored(current)
    vigil.seen = current
    const atStart = environmentAtStart(scope, target)
    // The variable had this value before the test began, so none of the test's hooks set it, and none can withdraw it.
    // This does not hold for a describe, whose own body may have set it.
    if (scope.kind === 'test' && atStart && atStart[key] === layer.beneath?.value) return
    // A variable that is back at its starting value has been withdrawn. If we had set it to that same value, no change
    // shows, so we assume a withdrawal when our patch ends after the hooks.
    const isAsAtStart =
      atStart && atStart[key] === current?.value && (hasChanged || (isCleaningUp && layer === leaving))
    const isForeign =
      hasChanged &&
      (isCleaningUp || wasRestored) &&
      !clockOf(current?.value) &&
      !isOurs(current, stack.slice(index))
    if (!isAsAtStart && !isForeign) return
    layer.beneath = current
    vigil.spy?.stop()
    vigil.spy = watchSpy(current)
  })
}

/** Whether the property holds one of our own patches, as it does when a spy above ours has been restored. */
function isOurs(current: Descriptor, layers: Layer[]): boolean {
  if (PARTS.some((part) => layers[0]!.vigil!.retired?.has(current?.[part]))) return true
  return layers.some(
    (layer) =>
      holdsSame(current, layer.change(layer.beneath)) ||
      addedBy(layer).some((added) => PARTS.some((part) => current?.[part] === added)),
  )
}

function addedBy({ change, beneath }: Layer): object[] {
  const ours = change(beneath)
  return PARTS.filter((part) => isReference(ours?.[part]) && ours![part] !== beneath?.[part]).map(
    (part) => ours![part] as object,
  )
}

/** For a layer that has left the stack. */
export function retire(layer: Layer, stack: Layer[]): void {
  layer.vigil!.spy?.stop()
  for (const { vigil } of stack)
    for (const added of addedBy(layer)) (vigil!.retired ??= new WeakSet()).add(added)
}

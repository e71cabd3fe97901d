import { currentScope, patchingScope } from '../scope/current'
import { removePatch, suspendPatch } from '../patch/patch'
import { chainOf, onEnd, type Scope } from '../scope/scope'
import { behaviourIn, editBehaviour, type DoubleCore, type Placement } from './behaviour'

/** Keeps the double patched in until `scope` ends. Concurrent tests share one patch, which the last of them removes. */
export function holdPlacement(scope: Scope, double: DoubleCore, placement: Placement): void {
  double.home = scope
  placement.holders.add(scope)
  onEnd(scope, () => release(scope, placement))
}

function release(scope: Scope, { holders, patch }: Placement): void {
  holders.delete(scope)
  if (holders.size === 0) removePatch(patch)
}

export function isHeldBy(scope: Scope, { holders }: Placement): boolean {
  return chainOf(scope).some((link) => holders.has(link))
}

/** Gives the current scope the real thing back. If an outer scope made the double, that lasts until this one ends. */
export function restoreDouble(double: DoubleCore): void {
  const running = currentScope()
  if (!behaviourIn(running, double) || running?.closed) return
  const scope = patchingScope('restore()')
  const behaviour = editBehaviour(double, 'restore()', scope)
  Object.assign(behaviour, { restored: true, answers: [], rules: [] })
  double.onRestore?.(scope)
  const { placement } = double
  if (!placement) return
  if (placement.holders.has(scope)) release(scope, placement)
  else if (!scope.concurrent && placement.holders.size > 0) suspendPatch(scope, placement.patch)
}

import { shared } from '../host/shared'
import { findDescriptor } from '../host/values'
import { guardInnerScopes } from '../scope/lifecycle'
import { onPhase } from '../scope/phase'
import { chainOf, onEnd, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { holdsSame, PARTS, type Descriptor } from './descriptors'
import { watchSpy, type SpyWatch } from './foreign-spies'

// A spy that was put over our patch, as by `jest.spyOn`, takes our patch for the original and puts it back when it is
// restored. That may be long after our patch has ended: in an `afterAll`, or in the next test's `beforeEach`. So we
// remember such patches, and take them off again.

/** A patch that has ended, and what took its place. */
interface Ended {
  readonly ours: Descriptor
  readonly restored: Descriptor
  readonly spyAbove: SpyWatch | undefined
}

export interface Property {
  readonly target: object
  readonly key: PropertyKey
  /** Whether a patch of ours that is still on has put this there. */
  isWanted(held: Descriptor): boolean
  write(descriptor: Descriptor): void
}

interface Watch {
  readonly property: Property
  ended: Ended[]
}

// Each is compared at every change of scope, and a suite may overwrite a stub in every test.
const MAX_REMEMBERED = 100

const watches = shared('revivals', () => new WeakMap<object, Map<PropertyKey, Watch>>())

const WATCHES = new ScopeKey<Watch[]>('revivals', (_outer, root) => {
  const all: Watch[] = []
  const review = (): void => all.forEach(takeOff)
  guardInnerScopes(root, review)
  onPhase(root, review)
  onEnd(root, () => {
    review()
    all.splice(0).forEach(forget)
  })
  return all
})

function forget({ property, ended }: Watch): void {
  watches.get(property.target)?.delete(property.key)
  for (const { spyAbove } of ended) spyAbove?.stop()
}

function holdsDouble(held: Descriptor): boolean {
  return PARTS.some(
    (part) => typeof held?.[part] === 'function' && findDescriptor(held[part], '_isMockFunction')?.get,
  )
}

/** Whether a patch that ends now may be brought back: it has been covered, or an earlier one leads back to it. */
export function mayRevive(target: object, key: PropertyKey, ours: Descriptor): boolean {
  return (
    !holdsSame(Object.getOwnPropertyDescriptor(target, key), ours) || watches.get(target)?.has(key) === true
  )
}

/** Call it just before `ours` gives way to `restored`. */
export function watchForRevival(
  scope: Scope,
  property: Property,
  ours: Descriptor,
  restored: Descriptor,
): void {
  const { target, key } = property
  const root = chainOf(scope).at(-1)!
  const current = Object.getOwnPropertyDescriptor(target, key)
  const isCovered = !holdsSame(current, ours)
  const spyAbove = isCovered ? watchSpy(current) : undefined
  let watch = watches.get(target)?.get(key)
  // If a plain value from `replace` comes back, the test may have assigned it on purpose. It is sure to be an accident
  // only if a spy's restoring brings it back, or if it is one of our doubles.
  const mayReturnByAccident = spyAbove || (isCovered && holdsDouble(ours))
  if (root === scope || holdsSame(ours, restored)) return spyAbove?.stop()
  if (watch)
    watch.ended = watch.ended.map((old) => (holdsSame(old.restored, ours) ? { ...old, restored } : old))
  if (!mayReturnByAccident) return
  if (!watch) {
    watches.set(target, (watches.get(target) ?? new Map()).set(key, (watch = { property, ended: [] })))
    const all = WATCHES.own(root)
    if (all.push(watch) > MAX_REMEMBERED) forget(all.shift()!)
  }
  if (watch.ended.push({ ours, restored, spyAbove }) > MAX_REMEMBERED) watch.ended.shift()!.spyAbove?.stop()
}

/** Takes an ended patch off the property, if somebody has put one back. */
export function takeOffRevived(target: object, key: PropertyKey): void {
  const watch = watches.get(target)?.get(key)
  if (watch) takeOff(watch)
}

function takeOff({ property, ended }: Watch): void {
  const current = Object.getOwnPropertyDescriptor(property.target, property.key)
  const revived = ended.findLast(({ ours }) => holdsSame(current, ours))
  if (!revived || property.isWanted(current) || Object.isFrozen(property.target)) return
  if (holdsDouble(current) || revived.spyAbove!.wasRestored(current)) property.write(revived.restored)
}

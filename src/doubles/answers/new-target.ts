import { isObject, lineage, type AnyFunction } from '../../host/values'
import { coreOf, type DoubleCore } from '../behaviour'

/** The members that a constructor's prototypes give its instances, the nearest last. */
function membersOf(prototype: unknown): PropertyDescriptorMap {
  const owners = isObject(prototype) ? lineage(prototype).reverse() : []
  const members = Object.assign({}, ...owners.map((owner) => Object.getOwnPropertyDescriptors(owner)))
  delete members.constructor
  return members
}

/** The `new.target` with which `answer` is constructed in a double's place, and so the prototype of the instance. */
export function newTargetFor(answer: AnyFunction, double: DoubleCore, newTarget: AnyFunction): AnyFunction {
  const members = membersOf(answer.prototype)
  const hasMembers = Reflect.ownKeys(members).length > 0
  if (coreOf(newTarget) === double) {
    // A plain `function () { this.id = 1 }` is only a body: it fills in an instance of the class that it stands in for.
    const isOnlyBody = !hasMembers && Object.getOwnPropertyDescriptor(answer, 'prototype')?.writable === true
    return isOnlyBody ? newTarget : answer
  }
  if (!hasMembers) return newTarget

  // A subclass of the double: the answer's members come in place of the real ones, and the subclass's own still win.
  for (const owner of lineage(newTarget.prototype)) {
    if (owner === double.entry.prototype) break
    for (const key of Reflect.ownKeys(owner)) delete members[key]
  }
  function Subclass(): void {}
  Subclass.prototype = Object.create(newTarget.prototype, members)
  return Object.setPrototypeOf(Object.defineProperty(Subclass, 'name', { value: newTarget.name }), newTarget)
}

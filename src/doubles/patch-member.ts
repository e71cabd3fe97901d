import { host } from '../host/host'
import { isNativeMock, TINYSPY, type NativeMock } from '../host/native-mock'
import {
  findDescriptor,
  isClass,
  isMockObject,
  isObject,
  isPrototype,
  isProxy,
  mockObjects,
  tagOf,
  type AnyFunction,
  type Fields,
} from '../host/values'
import { ledgerOf } from '../ledger/ledger'
import { isForeignMock } from '../ledger/record'
import { applyPatch, holding, type Patch } from '../patch/patch'
import { takeOffRevived } from '../patch/revivals'
import { memberName } from '../patch/target-name'
import { unpatchable } from '../patch/unpatchable'
import { misuse } from '../report/errors'
import type { Scope } from '../scope/scope'
import { beginBehaviour, behaviourIn, coreOf, type DoubleCore } from './behaviour'
import { builtinKindOf } from './builtins'
import { createDouble } from './create'
import { guardPrototype } from './guard-prototype'
import { readAccessor, readMethod, type Member } from './member'
import { answerFor } from './native/attachment'
import { holdPlacement, isHeldBy } from './placement'

/** The double at a member: the one that is there, or a new one patched in. The caller undoes `scope` if it throws. */
export function doubleAt(scope: Scope, given: Member): DoubleCore {
  const member = { ...given, target: ownerOfStatics(given.target, given.key) }
  takeOffRevived(member.target, member.key)
  if (isCopiedToInstances(member))
    return answerFor(scope, (member.target as Fields)[member.key] as NativeMock, {
      holder: member.target,
      name: memberName(member.target, member.key, member.spelling),
    })
  const existing = existingDouble(member)
  if (!existing) return patchIn(scope, member)
  const { placement } = existing
  const behaviour = behaviourIn(scope, existing)
  if (!placement) return behaviour ? existing : patchIn(scope, member)
  if (placement.holders.size === 0) return patchIn(scope, member)
  if (!isHeldBy(scope, placement)) holdPlacement(scope, existing, placement)
  if (!behaviour || behaviour.restored) beginBehaviour(scope, existing, 'nothing')
  if (!behaviour) ledgerOf(scope).absent.delete(existing)
  return existing
}

/** A double's statics are those of the function that it stands in for. */
export function ownerOfStatics(target: object, key?: PropertyKey): object {
  const double = coreOf(target)
  if (!double?.model || !double.real || double.fn !== target) return target
  return key !== undefined && Object.hasOwn(double.entry, key) ? target : ownerOfStatics(double.model, key)
}

/** Vitest 4 gives each instance of an automocked class copies of the prototype's mocks, and cannot copy a double. */
function isCopiedToInstances({ target, key, accessor }: Member): boolean {
  if (accessor || host.runner?.name !== 'Vitest' || key === 'constructor' || !isPrototype(target))
    return false
  const method: unknown = Object.getOwnPropertyDescriptor(target, key)?.value
  return isNativeMock(target.constructor) && isForeignMock(method) && !(TINYSPY in method)
}

function existingDouble({ target, key, accessor }: Member): DoubleCore | undefined {
  if (isMockObject(target) && !accessor)
    return coreOf(mockObjects.get(target)!.memberAt?.(key) ?? (target as Fields)[key])
  const double = coreOf(Object.getOwnPropertyDescriptor(target, key)?.[accessor ?? 'value'])
  const patch = double?.placement?.patch
  // A double that was patched in somewhere else and copied here is just a function.
  return !patch || (patch.target === target && patch.key === key) ? double : undefined
}

function patchIn(scope: Scope, member: Member): DoubleCore {
  const { verb, target, key, accessor } = member
  const plainName = memberName(target, key, member.spelling)
  const name = accessor ? (): string => `${accessor} ${plainName()}` : plainName
  if (key === 'constructor' && isPrototype(target)) {
    throw misuse(
      `Cannot ${verb} ${name()}: new does not go through this property, so the double would never be called.\n` +
        `Name the class where it is exported, as in ${verb.split(' ')[0]}(module, '${target.constructor.name}').`,
    )
  }
  const found = descriptorAt(target, key)
  const original = accessor ? readAccessor(member, found, plainName) : readMethod(member, found, name)
  // A browser cannot detect a proxy, but only a proxy can give a method for which there is no property.
  const isDynamic = isProxy(target) || !found
  // A `Storage` turns any property into a stored item, so even a failed attempt would leave one behind.
  if (tagOf(target) === 'Storage' && !isPrototype(target)) throw unpatchable(verb, name(), target, key)

  // An inherited method is looked up at each call, so that a later stub of the prototype is not bypassed.
  const inherits = !accessor && !isDynamic && found?.value === original && !Object.hasOwn(target, key)
  const real = inherits
    ? (): AnyFunction => Reflect.get(Object.getPrototypeOf(target), key, target)
    : (): AnyFunction => original
  const double = createDouble({
    scope,
    name,
    fallback: 'nothing',
    model: original,
    real,
    holder: target,
    builtin: builtinKindOf(target, key),
  })
  const { fn } = double

  const patch: Patch = {
    target,
    key,
    name,
    // What was inherited becomes an own property, which must not show up in Object.keys or a spread.
    change: (beneath) =>
      accessor
        ? { ...(beneath ?? { ...found, enumerable: false, configurable: true }), [accessor]: fn }
        : holding(fn, beneath, false),
    afterRestore: isDynamic && !accessor ? () => reinstate(target as Fields, key, original, fn) : undefined,
  }
  try {
    applyPatch(scope, patch)
  } catch (cause) {
    throw unpatchable(verb, name(), target, key, cause)
  }
  holdPlacement(scope, double, (double.placement = { patch, holders: new Set() }))
  if (!accessor && (target as Fields)[key] !== fn && !wrapsWhatItHolds(target, key, fn))
    throw unpatchable(verb, name(), target, key)
  if (isObject(original.prototype) && (isClass(original) || /^[A-Z]/.test(String(key))))
    guardPrototype(scope, original.prototype, name)
  return double
}

/**
 * The member's descriptor. A mock never runs its class's code, so an accessor from there gets a getter and setter that
 * do nothing.
 */
function descriptorAt(target: object, key: PropertyKey): PropertyDescriptor | undefined {
  const found = findDescriptor(target, key)
  if (!found || 'value' in found || !isMockObject(target) || Object.hasOwn(target, key)) return found
  const inert = (): void => {}
  return { ...found, get: found.get && inert, set: found.set && inert }
}

/**
 * Some proxies give each method bound or wrapped, so reading the member does not give our double back, yet calls reach
 * it. This tells them from a proxy that ignores the patch, by seeing whether it reads the property at all.
 */
function wrapsWhatItHolds(target: object, key: PropertyKey, fn: AnyFunction): boolean {
  const patched = Object.getOwnPropertyDescriptor(target, key)
  if (patched?.value !== fn || !patched.configurable) return false
  let isRead = false
  const get = (): AnyFunction => {
    isRead = true
    return fn
  }
  Reflect.defineProperty(target, key, { get, configurable: true })
  try {
    return typeof (target as Fields)[key] === 'function' && isRead
  } finally {
    Reflect.defineProperty(target, key, patched)
  }
}

/** Some proxies, such as an ORM's client, stop making a member once it has been written to. */
function reinstate(target: Fields, key: PropertyKey, original: AnyFunction, double: AnyFunction): void {
  if (typeof target[key] !== 'function' || target[key] === double) target[key] = original
}

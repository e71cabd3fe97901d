import { usesPrivateMember } from '../arguments/private-state'
import { inside, invisibly } from '../host/activity'
import { isNativeMock } from '../host/native-mock'
import { findDescriptor, isClass, lineage, type AnyFunction } from '../host/values'
import { preserveProperty } from '../patch/patch'
import { callers } from '../report/site'
import { currentScope } from '../scope/current'
import { onEnd } from '../scope/scope'
import { behaviourIn, type DoubleCore } from './behaviour'
import type { DoubleSpec } from './create'
import { doubleMethods, isOwnName } from './double-methods'
import { CUSTOM_PROMISIFY, promiseFormOf } from './promisify'
import { ScopedProperties } from './scoped-properties'

/**
 * The handler of the proxy that users get for a double. Its name, length and statics are those of the function that
 * it stands in for, and live there, so that both see every change. None of it costs anything until it is read.
 */
export class Imitation implements ProxyHandler<AnyFunction> {
  private readonly double: () => DoubleCore
  private readonly spec: DoubleSpec
  private properties: ScopedProperties | undefined
  /** What we give in place of some of the model's functions, the same one each time. */
  private standIns: WeakMap<object, unknown> | undefined

  constructor(double: () => DoubleCore, spec: DoubleSpec) {
    this.double = double
    this.spec = spec
  }

  /** The model's properties, or the double's own if there is no model. */
  private statics(entry: AnyFunction): ScopedProperties {
    const { model, name, scope } = this.spec
    if (!this.properties && !model) Object.defineProperty(entry, 'name', { value: name() })
    return (this.properties ??= new ScopedProperties(model ?? entry, name, scope, model !== undefined))
  }

  /** A static such as `assert.throws` wins over our method of that name, since the code under test needs it. */
  private isOurs(key: PropertyKey): boolean {
    if (!isOwnName(key)) return false
    const { model } = this.spec
    if (!model || !(key in model) || isNativeMock(model) || /mock/i.test(String(key))) return true
    return !lineage(model).some((owner) => owner !== doubleMethods && Object.hasOwn(owner, key))
  }

  /**
   * Whether the property lives on the double itself and not on its model: our own methods, and what the clock adds to
   * a double of a timer.
   */
  private isOnEntry(entry: AnyFunction, key: PropertyKey): boolean {
    if (key === 'prototype' || this.isOurs(key)) return true
    if (!Object.hasOwn(entry, key)) return false
    // Once the target has been frozen, a proxy may show nothing else.
    return (
      !Object.isExtensible(entry) || (this.spec.model !== undefined && key !== 'name' && key !== 'length')
    )
  }

  get(entry: AnyFunction, key: PropertyKey, receiver: unknown): unknown {
    const { model, viewOf } = this.spec
    if (this.isOnEntry(entry, key))
      return viewOf && key === 'prototype' ? viewOf(entry.prototype) : Reflect.get(entry, key, receiver)
    if (!model) return this.statics(entry).get(key, receiver)
    if (viewOf && key === Symbol.hasInstance) return (value: unknown) => value instanceof model
    // A getter may read private statics, which only the original has.
    const value = this.statics(entry).get(key, receiver === this.double().fn ? model : receiver)
    if (viewOf) return viewOf(value)
    if (typeof value !== 'function' || key in Function.prototype) return value
    this.standIns ??= new WeakMap()
    if (!this.standIns.has(value))
      this.standIns.set(
        value,
        inside(this.get, () => this.standInFor(key, value as AnyFunction)),
      )
    return this.standIns.get(value)
  }

  private standInFor(key: PropertyKey, method: AnyFunction): AnyFunction {
    const double = this.double()
    const { model } = this.spec
    if (key === CUSTOM_PROMISIFY) return promiseFormOf(double, method)
    if (!usesPrivateMember(method) || isClass(method)) return method
    return new Proxy(method, {
      apply: (_, self, args) => Reflect.apply(method, self === double.fn ? model : self, args),
    })
  }

  set(entry: AnyFunction, key: PropertyKey, value: unknown, receiver: unknown): boolean {
    const { model } = this.spec
    const { fn } = this.double()
    if (key === 'prototype' && receiver === fn) return this.setPrototype(entry, value)
    if (this.isOnEntry(entry, key)) return Reflect.set(entry, key, value, receiver === fn ? entry : receiver)
    // A subclass that assigns a static gets its own, as it does without the double.
    if (receiver !== fn) return Reflect.set(model ?? entry, key, value, receiver)
    const statics = this.statics(entry)
    if (!model) return statics.assign(fn, key, value)
    if (this.isOwnDoing(model)) return Reflect.set(model, key, value)
    const { get, set } = findDescriptor(model, key) ?? {}
    if (!get && !set) return statics.assign(fn, key, value)
    const keeper = get && set && statics.keeper()
    if (keeper) {
      const before: unknown = invisibly(() => get.call(model))
      onEnd(keeper, () => void invisibly(() => set.call(model, before)))
    }
    return Reflect.set(model, key, value)
  }

  private setPrototype(entry: AnyFunction, value: unknown): boolean {
    const keeper = this.statics(entry).keeper()
    if (keeper) preserveProperty(keeper, entry, 'prototype', () => `${this.spec.name()}.prototype`)
    return Reflect.set(entry, 'prototype', value)
  }

  /** Whether a spied class's own static method is assigning to `this`. That stays, as it would without the spy. */
  private isOwnDoing(model: AnyFunction): boolean {
    if (behaviourIn(currentScope(), this.double())?.fallback !== 'real') return false
    const name = callers(1, Imitation.prototype.set)[0]?.name
    return (
      name !== undefined &&
      !(name in Function.prototype) &&
      typeof findDescriptor(model, name)?.value === 'function'
    )
  }

  has(entry: AnyFunction, key: PropertyKey): boolean {
    return key in entry || (Object.isExtensible(entry) && this.statics(entry).has(key))
  }

  ownKeys(entry: AnyFunction): (string | symbol)[] {
    if (!Object.isExtensible(entry)) return Reflect.ownKeys(entry)
    const statics = this.statics(entry)
      .keys()
      .filter((key) => !this.isOurs(key))
    return [...new Set([...Reflect.ownKeys(entry), ...statics])].filter((key) =>
      this.getOwnPropertyDescriptor(entry, key),
    )
  }

  getOwnPropertyDescriptor(entry: AnyFunction, key: PropertyKey): PropertyDescriptor | undefined {
    const statics = this.statics(entry)
    if (this.isOnEntry(entry, key)) return Reflect.getOwnPropertyDescriptor(entry, key)
    const descriptor = statics.descriptor(key)
    // A proxy may report a property as non-configurable only if its target has that property.
    return descriptor && this.spec.model ? { ...descriptor, configurable: true } : descriptor
  }

  defineProperty(entry: AnyFunction, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    const statics = this.statics(entry)
    if (this.isOnEntry(entry, key)) return Reflect.defineProperty(entry, key, descriptor)
    const { configurable, ...rest } = descriptor
    if (configurable === false && this.spec.model) Reflect.defineProperty(entry, key, descriptor)
    const isFixed = statics.descriptor(key)?.configurable === false
    return statics.write(this.double().fn, key, isFixed ? rest : descriptor)
  }

  deleteProperty(entry: AnyFunction, key: PropertyKey): boolean {
    if (this.isOnEntry(entry, key)) return Reflect.deleteProperty(entry, key)
    return this.statics(entry).write(this.double().fn, key, undefined)
  }

  /** Freezing a double must not freeze the original, so from then on it has copies. */
  preventExtensions(entry: AnyFunction): boolean {
    for (const key of this.ownKeys(entry))
      Reflect.defineProperty(entry, key, this.getOwnPropertyDescriptor(entry, key)!)
    return Reflect.preventExtensions(entry)
  }
}

import { activity, inside } from '../host/activity'
import type { Descriptor } from '../patch/descriptors'
import { isPatched, preserveProperty } from '../patch/patch'
import { currentScope } from '../scope/current'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'

export function dataProperty(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true }
}

/** By test or block: the properties of each object that it will put back. */
const PRESERVED = new ScopeKey('preserved-properties', () => new Map<object, Set<PropertyKey>>())

/**
 * The properties of something that tests share, as the running test sees them. What a test assigns ends with it.
 * A concurrent test's changes never reach the object at all, since the tests beside it would see them.
 */
export class ScopedProperties {
  private readonly object: object
  private readonly name: () => string
  private readonly home: Scope
  private readonly isBorrowed: boolean
  private concurrentChanges: ScopeKey<Map<PropertyKey, Descriptor>> | undefined

  /** `isBorrowed`: the object is the user's and outlives `home`, so the changes made there end too. */
  constructor(object: object, name: () => string, home: Scope, isBorrowed = false) {
    this.object = object
    this.name = name
    this.home = home
    this.isBorrowed = isBorrowed
  }

  private changes(): Map<PropertyKey, Descriptor> | undefined {
    return this.concurrentChanges?.nearest(currentScope())
  }

  descriptor(key: PropertyKey): Descriptor {
    const changes = this.changes()
    return changes?.has(key) ? changes.get(key) : Reflect.getOwnPropertyDescriptor(this.object, key)
  }

  keys(): (string | symbol)[] {
    const changes = this.changes()
    const keys = Reflect.ownKeys(this.object)
    return changes
      ? [...new Set([...keys, ...(changes.keys() as Iterable<string>)])].filter((key) => this.descriptor(key))
      : keys
  }

  has(key: PropertyKey): boolean {
    return this.changes()?.has(key) ? this.descriptor(key) !== undefined : key in this.object
  }

  get(key: PropertyKey, receiver: unknown): unknown {
    if (!this.changes()?.has(key)) return Reflect.get(this.object, key, receiver)
    const descriptor = this.descriptor(key)
    return descriptor?.get ? descriptor.get.call(receiver) : descriptor?.value
  }

  /** The scope at whose end a change made now is taken back, if it is. */
  keeper(): Scope | undefined {
    const { home } = this
    const scope = currentScope()
    if (!scope || scope.closed || (this.isBorrowed && home.closed)) return undefined
    if (scope.run !== home.run) return scope.run
    return this.isBorrowed ? home : undefined
  }

  /** Defines a property, or with `undefined` deletes it. `view` is what the user holds. */
  write(view: object, key: PropertyKey, descriptor: Descriptor): boolean {
    const { object } = this
    // Our own patches undo themselves.
    const keeper = activity.entry || isPatched(view, key) ? undefined : this.keeper()
    const before = this.descriptor(key)
    const wanted = keeper && descriptor && !before ? { configurable: true, ...descriptor } : descriptor
    if (keeper?.concurrent && (before?.configurable ?? Object.isExtensible(object))) {
      const scratch = before ? Object.defineProperty({}, key, before) : {}
      if (wanted) Object.defineProperty(scratch, key, wanted)
      this.concurrentChanges ??= new ScopeKey(undefined, (outer) => new Map(outer))
      this.concurrentChanges.own(keeper).set(key, wanted && Object.getOwnPropertyDescriptor(scratch, key))
      return true
    }
    if (keeper) inside(this.write, () => this.preserve(keeper, key))
    return wanted ? Reflect.defineProperty(object, key, wanted) : Reflect.deleteProperty(object, key)
  }

  private preserve(keeper: Scope, key: PropertyKey): void {
    const keys = PRESERVED.own(keeper).get(this.object) ?? new Set()
    if (!keys.has(key)) preserveProperty(keeper, this.object, key, () => `${this.name()}.${String(key)}`)
    PRESERVED.own(keeper).set(this.object, keys.add(key))
  }

  /** Assigns to an own property. An inherited setter, such as that of a mock's class, is not run. */
  assign(view: object, key: PropertyKey, value: unknown): boolean {
    const own = this.descriptor(key)
    if (!own) return this.write(view, key, dataProperty(value))
    if (!own.set) return own.writable === true && this.write(view, key, { value })
    own.set.call(view, value)
    return true
  }

  /** All that a proxy over the object needs, but for `get`. */
  traps(view: () => object): ProxyHandler<object> {
    return {
      has: (_, key) => this.has(key),
      ownKeys: () => this.keys(),
      getOwnPropertyDescriptor: (_, key) => this.descriptor(key),
      defineProperty: (_, key, descriptor) => this.write(view(), key, descriptor),
      deleteProperty: (_, key) => this.write(view(), key, undefined),
      set: (object, key, value, receiver) =>
        receiver === view() ? this.assign(receiver, key, value) : Reflect.set(object, key, value, receiver),
    }
  }
}

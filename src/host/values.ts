import { builtin } from './builtin'
import { shared } from './shared'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` is inferred from and assignable to every signature
export type AnyFunction = (...args: any[]) => any

export type Fields = Record<PropertyKey, unknown>

interface AsymmetricMatcher {
  asymmetricMatch(actual: unknown): boolean
}

interface MockObjectEntry {
  readonly name: string
  /** The mock that it is nested in. */
  readonly parent?: object
  /** The object that it is a view of. */
  readonly source?: object
  /** Gives a member that stays hidden until it has an answer. */
  readonly memberAt?: (key: PropertyKey) => unknown
}

export const mockObjects = shared('mocks', () => new WeakMap<object, MockObjectEntry>())

type TypeChecks = Record<'isProxy' | 'isPromise', (value: object) => boolean>

/** Node's own checks. A browser has no way to detect a proxy, so there nothing counts as one. */
const typeChecks = shared<TypeChecks>('type-checks', () => {
  const types = builtin<{ types: TypeChecks }>('node:util')?.types
  return {
    isProxy: types?.isProxy ?? (() => false),
    isPromise: types?.isPromise ?? ((value) => value instanceof Promise),
  }
})

export const isProxy = typeChecks.isProxy
const isPromise = typeChecks.isPromise

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null
}

export function isReference(value: unknown): value is object {
  return isObject(value) || typeof value === 'function'
}

export function isMockObject(value: unknown): value is object {
  return mockObjects.has(value as object)
}

/** An object literal of any realm: Jest's sandbox has its own `Object`. */
export function isPlainObject(value: unknown): value is Fields {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

export function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return isObject(value) && typeof value.asymmetricMatch === 'function'
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isReference(value) && typeof (value as Fields).then === 'function'
}

/** Subclasses are left out: `then` on one would run its constructor, which is the user's code. */
export function isNativePromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && isPromise(value) && isPlainObject(Object.getPrototypeOf(value))
}

export function isAsyncFunction(fn: unknown): boolean {
  return tagOf(fn) === 'AsyncFunction'
}

/** The `X` of `[object X]`. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1)
}

export function classNameOf(value: object): string | undefined {
  const name: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor?.name
  return typeof name === 'string' && name !== '' ? name : undefined
}

export function isPrototype(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, 'constructor')?.value?.prototype === value
}

/** The descriptor of an ordinary property that `Object.keys` and a spread leave out. */
export function hiddenProperty(value: unknown): PropertyDescriptor {
  return { value, writable: true, configurable: true }
}

/** Has `console.log` show the values of an object's getters, not `[Getter]`. */
export function showingValues<T extends object>(object: T): T {
  const value = (): unknown => (Array.isArray(object) ? [...object] : { ...object })
  return Object.defineProperty(object, Symbol.for('nodejs.util.inspect.custom'), { value })
}

/** An object and its prototypes, short of those that every object or function has. */
export function lineage(value: object): object[] {
  const owners = [value]
  for (let owner = Object.getPrototypeOf(value); owner; owner = Object.getPrototypeOf(owner)) {
    const isRoot =
      Object.hasOwn(owner, 'isPrototypeOf') ||
      (Object.hasOwn(owner, 'apply') && Object.hasOwn(owner, 'caller'))
    if (isRoot) break
    owners.push(owner)
  }
  return owners
}

/** The own or inherited descriptor. No accessor runs. */
export function findDescriptor(value: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  for (let owner = value; owner; owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key)
    if (descriptor) return descriptor
  }
  return undefined
}

export function enumerableKeys(value: object): PropertyKey[] {
  const symbols = Object.getOwnPropertySymbols(value).filter((key) =>
    Object.prototype.propertyIsEnumerable.call(value, key),
  )
  return (Object.keys(value) as PropertyKey[]).concat(symbols)
}

/** Whether `new` works on it. Finding out does not call it. */
export function isConstructor(fn: AnyFunction): boolean {
  try {
    Reflect.construct(Object, [], fn)
    return true
  } catch {
    return false
  }
}

export function isClass(fn: AnyFunction): boolean {
  return Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false
}

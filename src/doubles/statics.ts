import { isNativeMock } from '../host/native-mock'
import { lineage, type AnyFunction, type Fields } from '../host/values'
import type { DoubleCore } from './behaviour'
import { doubleMethods, isOwnName } from './double-methods'
import { CUSTOM_PROMISIFY, promiseFormOf } from './promisify'

const NOT_STATICS = new Set<PropertyKey>(['name', 'length', 'prototype', 'arguments', 'caller'])
// As written, and as compilers rewrite them.
const USES_PRIVATE_MEMBER = /\.#\w|PrivateField|_private_|__private|assertClassBrand/

/** Makes a double look like the function it replaces: its name, length, prototype and statics. */
export function imitate(double: DoubleCore, model: AnyFunction): void {
  const { fn } = double
  for (const key of ['name', 'length']) {
    Object.defineProperty(
      fn,
      key,
      Object.getOwnPropertyDescriptor(model, key) ?? { value: model[key as 'name'] },
    )
  }
  fn.prototype = model.prototype
  for (const owner of lineage(model)) {
    if (Object.hasOwn(owner, 'callsThrough') && Object.hasOwn(owner, 'getMockName')) break // The model is a double.
    for (const key of Reflect.ownKeys(owner)) {
      if (NOT_STATICS.has(key) || Object.hasOwn(fn, key) || isOurs(key, model)) continue
      forward(double, model as unknown as Fields, key, Object.getOwnPropertyDescriptor(owner, key)!)
    }
  }
  const isClass = Object.getOwnPropertyDescriptor(model, 'prototype')?.writable === false
  if (isClass && double.real) Object.setPrototypeOf(fn, laterStatics(fn, model))
}

/** A class may get more statics as it runs, such as a cached instance. */
function laterStatics(fn: AnyFunction, model: AnyFunction): object {
  return new Proxy(Object.create(doubleMethods), {
    get: (methods, key, receiver) => Reflect.get(key in methods ? methods : model, key, receiver),
    set: (methods, key, value, receiver) =>
      Reflect.set(methods, key, value, receiver === fn && !(key in methods) ? model : receiver),
  })
}

/** A static such as `assert.throws` wins over our method of that name, since the code under test needs it. */
function isOurs(key: PropertyKey, model: AnyFunction): boolean {
  return isOwnName(key) && (isNativeMock(model) || /mock/i.test(String(key)))
}

/** Statics stay on the original, so that both see every change. */
function forward(
  double: DoubleCore,
  model: Fields,
  key: PropertyKey,
  { value, enumerable }: PropertyDescriptor,
): void {
  let get = (): unknown => model[key]
  if (key === CUSTOM_PROMISIFY) {
    const promiseForm = promiseFormOf(double, model[key] as AnyFunction)
    get = () => promiseForm
  } else if (
    typeof value === 'function' &&
    USES_PRIVATE_MEMBER.test(Function.prototype.toString.call(value))
  ) {
    // Private statics exist on the original alone.
    const onOriginal = new Proxy(value as AnyFunction, {
      apply: (method, self, args) => Reflect.apply(method, self === double.fn ? model : self, args),
    })
    get = () => (model[key] === value ? onOriginal : model[key])
  }
  function set(this: object, assigned: unknown): void {
    // A subclass that assigns a static gets its own, as it does without the double.
    Reflect.set(model, key, assigned, this === double.fn ? model : this)
  }
  Object.defineProperty(double.fn, key, { get, set, enumerable, configurable: true })
}

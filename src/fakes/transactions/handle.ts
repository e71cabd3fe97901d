import { inside, outside } from '../../activity'
import { doubleMethods } from '../../doubles/methods'
import { compareMocksByIdentity } from '../../equality'
import { callees, type CallRecord } from '../../ledger/record'
import { selectMembers } from '../../ledger/subjects'
import { shared } from '../../shared'
import { findDescriptor, isMockObject, isObject, lineage, mockObjects, type AnyFunction } from '../../values'
import type { Connection } from './model'

/** Set from when a handle passes a call on until the double has recorded it. */
const passing = shared<{ call?: { fn: unknown; connection: Connection } }>('handle-call', () => ({}))

/** The handle's connection, if the call that is being recorded was made on a handle. */
export function connectionOf({ callee }: CallRecord): Connection | undefined {
  return passing.call?.fn === callee.fn ? passing.call.connection : undefined
}

function passOn<T>(fn: unknown, connection: Connection, body: () => T): T {
  const outer = passing.call
  passing.call = { fn, connection }
  try {
    return body()
  } finally {
    passing.call = outer
  }
}

/** Calls that the double's answer makes in turn are not the handle's, unless they go through it. */
export function endPassing(): void {
  passing.call = undefined
}

/** A method that reads a private field or a built-in's slot throws if `this` is a proxy. */
function needsItself(object: object): boolean {
  return lineage(object).some((owner) => {
    const Class: unknown = Object.getOwnPropertyDescriptor(owner, 'constructor')?.value
    const source = typeof Class === 'function' ? Function.prototype.toString.call(Class) : ''
    return /\.#|_(class_?)?private|\[native code\]/i.test(source)
  })
}

function holdsDoubles(value: unknown): value is object {
  if (callees.has(value as object) || isMockObject(value)) return true
  if (!isObject(value) || Array.isArray(value)) return false
  try {
    return Boolean(selectMembers('', value))
  } catch {
    return false
  }
}

/** A view of the object whose calls, at any depth, go to the object's doubles and count as the connection's. */
export function createHandle(connection: Connection): object {
  const views = new Map<unknown, object>()
  const sources = new Map<unknown, object>()

  const viewOf = (source: object): object => {
    const known = views.get(source)
    if (known) return known
    // A stand-in as the target, since a proxy may not give other values for a frozen object's members.
    const view: object = new Proxy(typeof source === 'function' ? () => {} : {}, trapsFor(source))
    views.set(source, view)
    sources.set(view, source)
    const callee = callees.get(source)
    if (callee) callees.set(view, callee)
    if (isMockObject(source) || !callee) {
      const name = mockObjects.get(source)?.name
      mockObjects.set(view, { name: name ? `${name} (in a transaction)` : 'transaction', source })
    }
    return view
  }

  const trapsFor = (source: object): ProxyHandler<object> => ({
    get(_, key) {
      const getter = findDescriptor(source, key)?.get
      const value: unknown = passOn(getter, connection, () => Reflect.get(source, key))
      if (
        key === 'constructor' ||
        (callees.has(source) && key in doubleMethods && !Object.hasOwn(source, key))
      )
        return value
      return inside(viewOf, () => {
        if (views.has(value) || holdsDoubles(value)) return viewOf(value as object)
        return typeof value === 'function' && needsItself(source) ? viewOf(value) : value
      })
    },
    apply: function apply(_, thisArg: unknown, args: unknown[]): unknown {
      return inside(apply, () => {
        // With the handle as `this`, what a real method calls on it is in the transaction too.
        const holder = sources.get(thisArg)
        const self = holder && needsItself(holder) ? holder : thisArg
        const run = (): unknown => Reflect.apply(source as AnyFunction, self, args)
        return callees.has(source) ? passOn(source, connection, run) : outside(run)
      })
    },
    set: (_, key, value) => Reflect.set(source, key, value),
    deleteProperty: (_, key) => Reflect.deleteProperty(source, key),
    has: (_, key) => Reflect.has(source, key),
    ownKeys: () => Reflect.ownKeys(source),
    getPrototypeOf: () => Reflect.getPrototypeOf(source),
    getOwnPropertyDescriptor(_, key) {
      const found = Reflect.getOwnPropertyDescriptor(source, key)
      if (!found) return undefined
      const view = views.get(source)!
      const read = 'value' in found ? { value: Reflect.get(view, key), writable: true } : found
      return { ...read, enumerable: found.enumerable, configurable: true }
    },
  })

  compareMocksByIdentity()
  return viewOf(connection.object)
}

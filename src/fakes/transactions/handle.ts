import { compareMocksByIdentity } from '../../arguments/equality'
import { isOwnName } from '../../doubles/double-methods'
import { shownToRunner } from '../../doubles/objects/probes'
import { entryMethods, outside } from '../../host/activity'
import { shared } from '../../host/shared'
import {
  findDescriptor,
  isMockObject,
  isObject,
  lineage,
  mockObjects,
  type AnyFunction,
} from '../../host/values'
import { callees, type CallRecord } from '../../ledger/record'
import { findMembers } from '../../ledger/subjects'
import type { Connection } from './book'

const { apply, deleteProperty, get, set } = Reflect
const CHAI_INSPECT = Symbol.for('chai/inspect')
const INSPECT = Symbol.for('nodejs.util.inspect.custom')

/** The call that a handle is passing on to a double. It is set only until the double has recorded the call. */
const passing = shared<{ call?: { fn: unknown; connection: Connection } }>('handle-call', () => ({}))

/** The handle's connection, if the call that is being recorded was made on a handle. */
export function connectionOf({ callee }: CallRecord): Connection | undefined {
  return passing.call?.fn === callee.fn ? passing.call.connection : undefined
}

/** Runs `body`, which calls `fn`. Anything but a double is the user's own code. */
function passOn(fn: unknown, connection: Connection, body: () => unknown): unknown {
  if (!callees.has(fn as object)) return outside(body)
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
  return isObject(value) && !Array.isArray(value) && findMembers(value) !== undefined
}

/** A view of the object whose calls, at any depth, go to the object's doubles and count as the connection's. */
export function createHandle(connection: Connection): object {
  const views = new Map<unknown, object>()
  const sources = new Map<unknown, object>()

  const viewOf = (source: object): object => {
    const known = views.get(source)
    if (known) return known
    // The target is a blank, since a proxy of a frozen object would have to give that object's own members.
    const target = typeof source === 'function' ? () => {} : {}
    const view: object = new Proxy(target, trapsFor(source))
    views.set(source, view)
    sources.set(view, source)
    const callee = callees.get(source)
    if (callee) callees.set(view, callee)
    if (isMockObject(source) || !callee) {
      const name = mockObjects.get(source)?.name
      const entry = { name: name ? `${name} (in a transaction)` : 'transaction', source }
      mockObjects.set(view, entry)
      // `console.log` goes past the traps.
      Object.assign(target, { [INSPECT]: () => entry.name })
    }
    return view
  }

  const trapsFor = (source: object): ProxyHandler<object> =>
    entryMethods({
      get(_: object, key: PropertyKey, view: object) {
        const name = mockObjects.get(view)?.name
        const shown = name && key === CHAI_INSPECT ? () => name : shownToRunner(view, key)
        if (shown) return shown
        const value = passOn(findDescriptor(source, key)?.get, connection, () => get(source, key))
        const isOurs =
          callees.has(source) && (isOwnName(key) || key in Function.prototype) && !Object.hasOwn(source, key)
        if (isOurs || key === 'constructor') return value
        if (views.has(value) || holdsDoubles(value)) return viewOf(value as object)
        return typeof value === 'function' && needsItself(source) ? viewOf(value) : value
      },
      apply(_: object, thisArg: unknown, args: unknown[]) {
        // With the handle as `this`, what a real method calls on it is in the transaction too.
        const holder = sources.get(thisArg)
        const self = holder && needsItself(holder) ? holder : thisArg
        return passOn(source, connection, () => apply(source as AnyFunction, self, args))
      },
      set: (_: object, key: PropertyKey, value: unknown) => outside(() => set(source, key, value)),
      deleteProperty: (_: object, key: PropertyKey) => outside(() => deleteProperty(source, key)),
      has: (_: object, key: PropertyKey) => key in source,
      ownKeys: () => Reflect.ownKeys(source),
      getPrototypeOf: () => Reflect.getPrototypeOf(source),
      getOwnPropertyDescriptor(_: object, key: PropertyKey) {
        const found = Reflect.getOwnPropertyDescriptor(source, key)
        if (!found) return undefined
        const read = 'value' in found ? { value: get(views.get(source)!, key), writable: true } : found
        return { ...read, enumerable: found.enumerable, configurable: true }
      },
    })

  compareMocksByIdentity()
  return viewOf(connection.object)
}

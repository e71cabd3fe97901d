import { isMockObject, isObject, isProxy } from '../../host/values'

/** What a snapshot has to keep of an object, besides its properties. */
export type DataKind = 'object' | 'array' | 'map' | 'set' | 'date' | 'bytes'

export type Classes = readonly { prototype: object }[]

const BUILT_IN = new Map<unknown, DataKind>([
  ['Object', 'object'],
  ['Array', 'array'],
  ['Map', 'map'],
  ['Set', 'set'],
  ['Date', 'date'],
  ['ArrayBuffer', 'bytes'],
])

const byPrototype = new WeakMap<object, DataKind | null>()
const { getPrototypeOf, getOwnPropertyDescriptor } = Object
const { isArray } = Array
const { isView } = ArrayBuffer

/** The kind of plain data that `value` is, in any realm. Finding out runs no user code. */
export function dataKindOf(value: unknown, classes: Classes | undefined): DataKind | undefined {
  if (!isObject(value) || isProxy(value) || isMockObject(value)) return undefined
  if (isView(value)) return 'bytes'
  const prototype: object | null = getPrototypeOf(value)
  if (prototype === null) return isArray(value) ? 'array' : 'object'
  return kindOfPrototype(prototype) ?? (classes && kindOfListed(prototype, classes))
}

function kindOfPrototype(prototype: object): DataKind | undefined {
  let kind = byPrototype.get(prototype)
  if (kind === undefined) byPrototype.set(prototype, (kind = classify(prototype) ?? null))
  return kind ?? undefined
}

function classify(prototype: object): DataKind | undefined {
  return isProxy(prototype) ? undefined : BUILT_IN.get(nativeConstructorName(prototype))
}

function nativeConstructorName(prototype: object): unknown {
  const constructor: unknown = getOwnPropertyDescriptor(prototype, 'constructor')?.value
  if (typeof constructor !== 'function' || isProxy(constructor)) return undefined
  const name: unknown = getOwnPropertyDescriptor(constructor, 'name')?.value
  if (name === 'ClockDate') return 'Date' // What `new Date()` gives under fake timers.
  return Function.prototype.toString.call(constructor).endsWith('[native code] }') ? name : undefined
}

/** An instance of a listed class is copied as the built-in that the class extends. */
function kindOfListed(prototype: object, classes: Classes): DataKind | undefined {
  let listed = false
  for (let link: object | null = prototype; link && !isProxy(link); link = getPrototypeOf(link)) {
    listed ||= classes.some((candidate) => candidate.prototype === link)
    const kind = kindOfPrototype(link)
    if (kind) return listed ? kind : undefined
    // Errors, URLs and other built-ins keep state that we cannot copy, so a copy would be a broken one.
    if (Object.hasOwn(link, Symbol.toStringTag) || nativeConstructorName(link)) return undefined
  }
  return undefined
}

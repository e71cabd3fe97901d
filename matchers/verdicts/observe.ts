import { bytesOf, withBytes } from '../../src/arguments/copy/bytes'
import { readField, Threw } from '../../src/arguments/equality'
import { isIterator } from '../../src/arguments/hidden-contents'
import { usesPrivateMember } from '../../src/arguments/private-state'
import { invisibly } from '../../src/host/activity'
import {
  enumerableKeys,
  isMockObject,
  isObject,
  isPlainObject,
  isThenable,
  lineage,
  tagOf,
  type Fields,
} from '../../src/host/values'
import { print } from '../../src/report/print'

const MAX_DEPTH = 200
const MAX_GETTER_DEPTH = 20
const MAX_GETTERS = 100_000

/** What a value holds at one moment. */
export interface Observation {
  /** As plain data. */
  readonly held: unknown
  /** A part that cannot be read, and may have changed unseen. */
  readonly unreadable: string | undefined
  /** The objects in it whose state is wholly hidden, such as a `WeakMap` or an instance with only `#private` fields. */
  readonly sealed: ReadonlySet<object>
}

/** Unlike an argument's snapshot this may run the user's code, so it sees through proxies, getters and iterables. */
export function observe(root: unknown): Observation {
  const seen = new Map<unknown, unknown>()
  let unreadable: string | undefined
  const sealed = new Set<object>()
  let getters = 0

  function copyOf(value: unknown, depth: number): unknown {
    if (value instanceof Threw) return `(threw ${print(value.error)})`
    if (!isObject(value) || isThenable(value)) return value
    if (seen.has(value)) return seen.get(value)
    if (isIterator(value)) return (unreadable = 'an iterator, which reading would use up')
    if (depth > MAX_DEPTH) {
      unreadable ??= `more than ${MAX_DEPTH} levels`
      return value
    }
    const tag = tagOf(value)
    if (ArrayBuffer.isView(value) || tag.endsWith('ArrayBuffer'))
      return withBytes(value, bytesOf(value).slice())
    if (tag === 'Date') return new Date(Number(value))
    if (tag === 'URL' || tag === 'RegExp') return String(value)

    if (isSealed(value)) sealed.add(value)
    const deeper = (item: unknown): unknown => copyOf(item, depth + 1)
    const copy = (Array.isArray(value) ? new Array(value.length) : {}) as Fields
    seen.set(value, copy)
    for (const key of [...(tag === 'Error' ? ['name', 'message'] : []), ...enumerableKeys(value)])
      copy[key] = deeper(readField(value, key))
    for (const key of gettersOf(value)) {
      // A getter that makes a new object with getters each time has no end.
      if (++getters > MAX_GETTERS || depth > MAX_GETTER_DEPTH)
        unreadable ??= 'getters that lead on without end'
      else copy[key] = deeper(readField(value, key))
    }
    if (Array.isArray(value) || !(Symbol.iterator in value)) return copy
    const items = Array.from(value as unknown as Iterable<unknown>, deeper)
    if (tag === 'Map') return new Map(items as [unknown, unknown][])
    return tag === 'Set' ? new Set(items) : Object.assign(items, copy)
  }

  const held = invisibly(() => copyOf(root, 0))
  return { held, unreadable, sealed }
}

function isSealed(value: object): boolean {
  if (/^Weak(Map|Set)$/.test(tagOf(value))) return true
  if (tagOf(value) !== 'Object' || isPlainObject(value) || isMockObject(value) || Symbol.iterator in value)
    return false
  const classes = lineage(value).map((owner) => Object.getOwnPropertyDescriptor(owner, 'constructor')?.value)
  return classes.some(usesPrivateMember) && gettersOf(value).length === 0
}

/**
 * The getters to read besides its enumerable fields, since they may be the only view of private state. A mock has
 * none: the code of its class never runs.
 */
function gettersOf(value: object): string[] {
  const isBuiltInWithFields = !['Object', 'Error'].includes(tagOf(value)) && enumerableKeys(value).length > 0
  if (isMockObject(value) || isBuiltInWithFields) return []
  return lineage(value).flatMap((owner) =>
    Object.getOwnPropertyNames(owner).filter((key) => {
      const { get, enumerable } = Object.getOwnPropertyDescriptor(owner, key)!
      return get && key !== 'stack' && !(owner === value && enumerable)
    }),
  )
}

/** Whether the value may hold state of which `observe` sees nothing. */
export function isOpaque(value: unknown, { held }: Observation): boolean {
  if (!isObject(value) || isPlainObject(value)) return false
  return held === value || (isPlainObject(held) && enumerableKeys(held).length === 0)
}

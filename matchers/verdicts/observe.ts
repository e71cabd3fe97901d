import { copyData } from '../../src/arguments/copy/snapshot'
import {
  enumerableKeys,
  isObject,
  isPlainObject,
  isThenable,
  lineage,
  tagOf,
  type Fields,
} from '../../src/host/values'

const MAX_DEPTH = 200

/**
 * What a value holds now, as plain data. Unlike an argument's snapshot it may run the user's code, so it sees
 * through proxies, getters and iterators.
 */
export function observe(value: unknown, seen = new Map<unknown, unknown>(), depth = 0): unknown {
  if (!isObject(value) || isThenable(value) || depth > MAX_DEPTH) return value
  if (seen.has(value)) return seen.get(value)
  const tag = tagOf(value)
  if (ArrayBuffer.isView(value) || tag === 'ArrayBuffer') return copyData(value)
  if (tag === 'Date') return new Date(Number(value))
  if (tag === 'URL' || tag === 'RegExp') return String(value)

  const deeper = (item: unknown): unknown => observe(item, seen, depth + 1)
  const copy = (Array.isArray(value) ? new Array(value.length) : {}) as Fields
  seen.set(value, copy)
  for (const key of keysToRead(value)) copy[key] = deeper(value[key])
  // An iterator would be used up.
  if (Array.isArray(value) || !(Symbol.iterator in value) || 'next' in value) return copy
  const items = Array.from(value as unknown as Iterable<unknown>, deeper)
  if (tag === 'Map') return new Map(items as [unknown, unknown][])
  return tag === 'Set' ? new Set(items) : Object.assign(items, copy)
}

function keysToRead(value: object): PropertyKey[] {
  const keys = enumerableKeys(value)
  if (tagOf(value) === 'Error') return ['name', 'message', ...keys]
  if (keys.length > 0 || Symbol.iterator in value) return keys
  // All its state is private, so its getters are the only view of it.
  return lineage(value).flatMap((owner) =>
    Object.getOwnPropertyNames(owner).filter((key) => Object.getOwnPropertyDescriptor(owner, key)!.get),
  )
}

/** Whether the value may hold state of which `observe` sees nothing. */
export function isOpaque(value: unknown): boolean {
  if (!isObject(value) || isPlainObject(value)) return false
  const seen = observe(value)
  return seen === value || (isPlainObject(seen) && enumerableKeys(seen).length === 0)
}

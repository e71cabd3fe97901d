import { realTimers } from '../host/real-timers'
import { enumerableKeys } from '../host/values'

export interface Keys {
  /** The first of them, and all unless there are very many. */
  readonly first: readonly PropertyKey[]
  readonly total: number
}

const WIDE = 10_000
const wide = new WeakMap<object, Keys>()

/** The keys that a message can use. Listing a million is slow, and one message asks many times. */
export function keysToShow(value: object): Keys {
  if (wide.has(value)) return wide.get(value)!
  const all = enumerableKeys(value)
  const keys = { first: all.slice(0, WIDE), total: all.length }
  if (all.length <= WIDE) return keys
  wide.set(value, keys)
  // It is kept for this one message: the object may have changed by the next.
  realTimers.queueMicrotask(() => wide.delete(value))
  return keys
}

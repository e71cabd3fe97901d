import type { Fields } from '../../host/values'
import { bytesOf, sameBytes, withBytes } from './bytes'
import type { DataKind } from './data-kinds'

// One level of one object: taking it, comparing it, and making an object of it again. None of it runs user code.

/** What may still be copied: values (properties, items and entries), and bytes of byte arrays. */
export interface Budget {
  values: number
  bytes: number
  /** Objects with too many keys to copy. Listing the keys is slow, so a test does it once for each, not at every call. */
  readonly tooWide: Set<object>
}

export const VALUES_PER_CALL = 10_000

const { getOwnPropertyDescriptor, getOwnPropertyDescriptors, getOwnPropertySymbols, is, keys } = Object
const { slice } = Array.prototype
const getterOf = (Object.prototype as { __lookupGetter__(key: PropertyKey): unknown }).__lookupGetter__
const NativeDate = (Date as { clock?: { _Date?: DateConstructor } }).clock?._Date ?? Date
const { getTime } = NativeDate.prototype
const mapSize = getOwnPropertyDescriptor(Map.prototype, 'size')!.get!
const setSize = getOwnPropertyDescriptor(Set.prototype, 'size')!.get!

function spend(room: Budget, values: number): boolean {
  if (values > room.values) return false
  room.values -= values
  return true
}

/**
 * The fields of an object or array; the keys and values of a map, in turn; the items of a set; the time of a date;
 * or the bytes. `visit` gets each value in it. It is `undefined` if there is no room.
 */
export function shallowCopy(
  value: object,
  kind: DataKind,
  room: Budget,
  visit: (item: unknown) => void,
): object | undefined {
  if (kind === 'object') return copyFields(value as Fields, room, visit)
  if (kind === 'array') return copyItems(value as unknown[], room, visit)
  if (kind === 'bytes') {
    const bytes = bytesOf(value)
    if (bytes.length > room.bytes) return undefined
    room.bytes -= bytes.length
    return bytes.slice()
  }
  if (kind === 'date') return [getTime.call(value)]
  if (!spend(room, kind === 'map' ? mapSize.call(value) * 2 : setSize.call(value))) return undefined
  const contents =
    kind === 'map' ? [...Map.prototype.entries.call(value)].flat() : [...Set.prototype.values.call(value)]
  contents.forEach(visit)
  return contents
}

// Spreading and slicing are several times faster than reading descriptors, but would run a getter.

function copyFields(value: Fields, room: Budget, visit: (item: unknown) => void): object | undefined {
  if (room.tooWide.has(value)) return undefined
  const names = keys(value)
  if (names.length > VALUES_PER_CALL) room.tooWide.add(value)
  if (!spend(room, names.length)) return undefined
  if (getOwnPropertySymbols(value).length > 0) return copyDescriptors(value, {}, visit)
  for (const name of names) if (getterOf.call(value, name)) return copyDescriptors(value, {}, visit)
  const copy = { ...value }
  for (const name of names) visit(copy[name])
  return copy
}

function copyItems(value: unknown[], room: Budget, visit: (item: unknown) => void): object | undefined {
  if (!Array.isArray(value) || !spend(room, value.length)) return undefined
  // A subclass's `slice` would run its constructor.
  if (!Array.isArray(Object.getPrototypeOf(value))) return copyDescriptors(value, [], visit)
  for (let i = 0; i < value.length; i++) if (getterOf.call(value, i)) return copyDescriptors(value, [], visit)
  const copy = slice.call(value)
  for (const item of copy) visit(item)
  return copy
}

function copyDescriptors(value: object, blank: object, visit: (item: unknown) => void): object {
  const descriptors: PropertyDescriptorMap = getOwnPropertyDescriptors(value)
  for (const key of Reflect.ownKeys(descriptors)) visit(descriptors[key]!.value)
  return Object.defineProperties(blank, descriptors)
}

/** Whether two shallow copies of one object hold the very same things. */
export function isSameCopy(kind: DataKind, a: object, b: object): boolean {
  if (kind === 'bytes') return sameBytes(a as Uint8Array, b as Uint8Array)
  const names = Reflect.ownKeys(a)
  if (names.length !== Reflect.ownKeys(b).length) return false
  return names.every((name) => {
    const [first, second] = [getOwnPropertyDescriptor(a, name)!, getOwnPropertyDescriptor(b, name)]
    return second !== undefined && is(first.value, second.value) && first.get === second.get
  })
}

/** An object like `original`, holding nothing that could refer to another. */
export function blankOf(original: object, kind: DataKind, copy: object): object {
  if (kind === 'bytes') return withBytes(original, copy as Uint8Array)
  if (kind === 'date') return new NativeDate((copy as number[])[0]!)
  return kind === 'array' ? [] : kind === 'map' ? new Map() : kind === 'set' ? new Set() : {}
}

/** Puts what the shallow copy holds into a blank, each value through `deeper`. */
export function fill(blank: object, kind: DataKind, copy: object, deeper: (item: unknown) => unknown): void {
  const contents = copy as unknown[]
  if (kind === 'set') for (const item of contents) (blank as Set<unknown>).add(deeper(item))
  if (kind === 'map') {
    for (let i = 0; i < contents.length; i += 2)
      (blank as Map<unknown, unknown>).set(deeper(contents[i]), deeper(contents[i + 1]))
  }
  if (kind !== 'object' && kind !== 'array') return
  for (const key of Reflect.ownKeys(copy)) {
    const descriptor = getOwnPropertyDescriptor(copy, key)!
    Object.defineProperty(
      blank,
      key,
      'value' in descriptor ? { ...descriptor, value: deeper(descriptor.value) } : descriptor,
    )
  }
}

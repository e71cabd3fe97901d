import { shared } from '../shared'
import { bytesOf, sameBytes, withBytes } from './bytes'
import { dataKindOf, type Classes, type DataKind } from './data-kinds'

/*
 * A snapshot notes what each object within an argument held at the call, one level deep. That is cheaper than a
 * copy, and makes "has it changed?" a comparison by identity. The copy is built only if it has.
 */

/** What may still be noted: values (properties, items and entries), and bytes of byte arrays. */
export interface Budget {
  values: number
  bytes: number
}

const VALUES_PER_CALL = 10_000
const BYTES_PER_CALL = 1024 * 1024

export function testBudget(): Budget {
  return { values: 2_000_000, bytes: 64 * 1024 * 1024 }
}

/** One object as it was. */
interface Note {
  readonly original: object
  readonly kind: DataKind
  readonly keys: readonly PropertyKey[]
  readonly descriptors: readonly PropertyDescriptor[]
  /** A map's keys and values in turn, a set's items, or a date's time. */
  readonly contents: readonly unknown[]
  readonly bytes?: Uint8Array
}

export interface Snapshot {
  /** The argument itself comes first. */
  readonly notes: readonly Note[]
  copy?: unknown
}

const NOTHING: readonly never[] = []
const { getOwnPropertyDescriptor, getPrototypeOf, is } = Object
const { ownKeys } = Reflect
const NativeDate = (Date as { clock?: { _Date?: DateConstructor } }).clock?._Date ?? Date
const { getTime } = NativeDate.prototype
const mapSize = getOwnPropertyDescriptor(Map.prototype, 'size')!.get!
const setSize = getOwnPropertyDescriptor(Set.prototype, 'size')!.get!

/** Listing a million keys is slow, so it is done once for an object, not at each call. */
const tooWide = new WeakSet<object>()
const originals = shared('originals', () => new WeakMap<object, object>())

/** The object that `value` is a copy of, or else `value`. */
export function originalOf(value: unknown): unknown {
  return originals.get(value as object) ?? value
}

export function snapshotArguments(
  args: readonly unknown[],
  budget: Budget,
  setting: boolean | Classes = true,
): (Snapshot | undefined)[] | undefined {
  if (setting === false || !args.some((arg) => typeof arg === 'object')) return undefined
  const values = Math.min(VALUES_PER_CALL, budget.values)
  const bytes = Math.min(BYTES_PER_CALL, budget.bytes)
  const room = { values, bytes }
  const snapshots = args.map((arg) => snapshot(arg, room, setting === true ? undefined : setting))
  budget.values -= values - room.values
  budget.bytes -= bytes - room.bytes
  return snapshots
}

/** Goes breadth first, so that what the budget leaves out is the deepest part. */
function snapshot(value: unknown, room: Budget, classes: Classes | undefined): Snapshot | undefined {
  if (typeof value !== 'object') return undefined
  const notes: Note[] = []
  const seen = new Set<unknown>()
  const visit = (item: unknown): void => {
    if (typeof item !== 'object' || seen.has(item)) return
    seen.add(item)
    const kind = dataKindOf(item, classes)
    const note = kind && takeNote(item as object, kind, room)
    if (note) notes.push(note)
  }
  visit(value)
  for (let i = 0; i < notes.length; i++) {
    for (const descriptor of notes[i]!.descriptors) visit(descriptor.value)
    for (const item of notes[i]!.contents) visit(item)
  }
  return notes.length > 0 ? { notes } : undefined
}

function takeNote(original: object, kind: DataKind, room: Budget): Note | undefined {
  if (kind === 'bytes' || kind === 'buffer') {
    const bytes = bytesOf(original)
    if (bytes.length > room.bytes) return undefined
    room.bytes -= bytes.length
    return { original, kind, keys: NOTHING, descriptors: NOTHING, contents: NOTHING, bytes: bytes.slice() }
  }
  try {
    if (tooWide.has(original) || sizeOf(original, kind) > room.values) return undefined
    const keys = ownKeys(original)
    if (keys.length > VALUES_PER_CALL) tooWide.add(original)
    const contents = contentsOf(original, kind)
    if (keys.length + contents.length > room.values) return undefined
    room.values -= keys.length + contents.length
    return {
      original,
      kind,
      keys,
      contents,
      descriptors: keys.map((key) => getOwnPropertyDescriptor(original, key)!),
    }
  } catch {
    // It only poses as a built-in, as `Object.create(Map.prototype)` does.
    return undefined
  }
}

function sizeOf(value: object, kind: DataKind): number {
  if (kind === 'array') return Array.isArray(value) ? value.length : Infinity
  return kind === 'map' ? mapSize.call(value) * 2 : kind === 'set' ? setSize.call(value) : 0
}

function contentsOf(value: object, kind: DataKind): readonly unknown[] {
  if (kind === 'map') return [...Map.prototype.entries.call(value)].flat()
  if (kind === 'set') return [...Set.prototype.values.call(value)]
  return kind === 'date' ? [getTime.call(value)] : NOTHING
}

function hasChanged({ original, kind, keys, descriptors, contents, bytes }: Note): boolean {
  if (bytes) return !sameBytes(bytes, bytesOf(original))
  const contentsNow = contentsOf(original, kind)
  if (contentsNow.length !== contents.length || contents.some((item, i) => !is(item, contentsNow[i])))
    return true
  if (ownKeys(original).length !== keys.length) return true
  return keys.some((key, i) => {
    const now = getOwnPropertyDescriptor(original, key)
    return !now || !is(now.value, descriptors[i]!.value) || now.get !== descriptors[i]!.get
  })
}

/** The original while it is unchanged, and a copy of what it was once it has changed. */
export function valueAtCall(snapshot: Snapshot): unknown {
  if (snapshot.copy === undefined && snapshot.notes.some(hasChanged)) snapshot.copy = rebuild(snapshot.notes)
  return snapshot.copy ?? snapshot.notes[0]!.original
}

/** A copy of plain data, by the same rules and within the same budget as an argument's. */
export function copyData<T>(value: T): T {
  const taken = snapshot(value, testBudget(), undefined)
  return taken ? (rebuild(taken.notes) as T) : value
}

function rebuild(notes: readonly Note[]): unknown {
  const copies = new Map<unknown, object>(notes.map((note) => [note.original, emptyCopy(note)]))
  const copyOf = (value: unknown): unknown => copies.get(value) ?? value
  for (const { original, kind, keys, descriptors, contents } of notes) {
    const copy = copies.get(original)!
    if (kind === 'set') for (const item of contents) (copy as Set<unknown>).add(copyOf(item))
    if (kind === 'map') {
      for (let i = 0; i < contents.length; i += 2)
        (copy as Map<unknown, unknown>).set(copyOf(contents[i]), copyOf(contents[i + 1]))
    }
    keys.forEach((key, i) => {
      const descriptor = descriptors[i]!
      Object.defineProperty(
        copy,
        key,
        'value' in descriptor ? { ...descriptor, value: copyOf(descriptor.value) } : descriptor,
      )
    })
    originals.set(Object.setPrototypeOf(copy, getPrototypeOf(original)), original)
  }
  return copies.get(notes[0]!.original)
}

function emptyCopy({ original, kind, contents, bytes }: Note): object {
  if (bytes) return withBytes(original, bytes)
  if (kind === 'date') return new NativeDate(contents[0] as number)
  return kind === 'array' ? [] : kind === 'map' ? new Map() : kind === 'set' ? new Set() : {}
}

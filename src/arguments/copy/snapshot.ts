import { shared } from '../../host/shared'
import { dataKindOf, type Classes, type DataKind } from './data-kinds'
import { blankOf, fill, isSameCopy, shallowCopy, VALUES_PER_CALL, type Budget } from './shallow-copy'

/*
 * A snapshot notes what each object within an argument held at the call, one level deep. That is cheaper than a
 * deep copy, and makes "has it changed?" a comparison by identity. The deep copy is built only if it has.
 */

const BYTES_PER_CALL = 1024 * 1024
// Searching a short list is faster than making a set.
const SHORT_LIST = 16

export function testBudget(): Budget {
  return { values: 2_000_000, bytes: 64 * 1024 * 1024, tooWide: new Set() }
}

/** One object as it was, linked to the next. The first is the argument itself. */
export interface Snapshot {
  readonly original: object
  readonly kind: DataKind
  readonly held: object
  next: Snapshot | undefined
}

const deepCopies = shared('deep-copies', () => new WeakMap<Snapshot, object>())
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
  if (setting === false) return undefined
  const values = Math.min(VALUES_PER_CALL, budget.values)
  const bytes = Math.min(BYTES_PER_CALL, budget.bytes)
  const room = { values, bytes, tooWide: budget.tooWide }
  const snapshots = args.map((arg) => snapshot(arg, room, setting === true ? undefined : setting))
  budget.values -= values - room.values
  budget.bytes -= bytes - room.bytes
  return snapshots
}

/** Goes breadth first, so that what the budget leaves out is the deepest part. */
function snapshot(value: unknown, room: Budget, classes: Classes | undefined): Snapshot | undefined {
  if (typeof value !== 'object') return undefined
  const found: unknown[] = [value]
  let index: Set<unknown> | undefined
  const visit = (item: unknown): void => {
    if (typeof item !== 'object' || (index ? index.has(item) : found.includes(item))) return
    if (found.push(item) > SHORT_LIST) (index ??= new Set(found)).add(item)
  }
  let first: Snapshot | undefined
  let last: Snapshot | undefined
  for (const original of found as object[]) {
    try {
      const kind = dataKindOf(original, classes)
      const held = kind && shallowCopy(original, kind, room, visit)
      if (!held) continue
      const note = { original, kind, held, next: undefined }
      if (last) last.next = note
      else first = note
      last = note
    } catch {
      // The object cannot be read, so it is kept by reference. It may only pose as a built-in, as
      // `Object.create(Map.prototype)` does, or be a proxy, which a browser cannot detect.
    }
  }
  return first
}

function notesOf(first: Snapshot): Snapshot[] {
  const notes = []
  for (let note: Snapshot | undefined = first; note; note = note.next) notes.push(note)
  return notes
}

function hasChanged({ original, kind, held }: Snapshot): boolean {
  const now = shallowCopy(original, kind, testBudget(), () => {})
  return !now || !isSameCopy(kind, held, now)
}

/** Whether any object within the argument holds something else by now. */
export function isStale(first: Snapshot): boolean {
  return notesOf(first).some(hasChanged)
}

/** The original while it is unchanged, and a copy of what it was once it has changed. */
export function valueAtCall(first: Snapshot): unknown {
  if (!deepCopies.has(first) && isStale(first)) deepCopies.set(first, deepCopy(first))
  return deepCopies.get(first) ?? first.original
}

/** A copy of plain data, by the same rules as an argument's. */
export function copyData<T>(value: T): T {
  const first = snapshot(value, testBudget(), undefined)
  return first ? (deepCopy(first) as T) : value
}

function deepCopy(first: Snapshot): object {
  const notes = notesOf(first)
  const copies = new Map<unknown, object>(
    notes.map(({ original, kind, held }) => [original, blankOf(original, kind, held)]),
  )
  for (const { original, kind, held } of notes) {
    const copy = copies.get(original)!
    fill(copy, kind, held, (item) => copies.get(item) ?? item)
    // What a shallow copy leaves out, such as a hidden property or a field of a map, is taken as it is now.
    for (const key of kind === 'bytes' ? [] : Reflect.ownKeys(original)) {
      const descriptor = Object.getOwnPropertyDescriptor(original, key)!
      const isLeftOut = kind === 'object' ? !descriptor.enumerable : !/^\d+$/.test(String(key))
      if (isLeftOut && !Object.hasOwn(copy, key)) Object.defineProperty(copy, key, descriptor)
    }
    originals.set(Object.setPrototypeOf(copy, Object.getPrototypeOf(original)), original)
  }
  return copies.get(first.original)!
}

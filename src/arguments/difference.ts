import { invisibly } from '../host/activity'
import {
  enumerableKeys,
  isAsymmetric,
  isMockObject,
  isObject,
  isPlainObject,
  tagOf,
  type Fields,
} from '../host/values'
import { keysToShow } from '../report/keys'
import { print, printKey, withoutSecrets } from '../report/print'
import { count, paint } from '../report/text'
import { equals, readField, Threw } from './equality'
import { isIterator } from './hidden-contents'
import { differingGetter } from './private-state'

const MAX_DEPTH = 12

/** The fields in which two values can differ, when it makes sense to look inside them. */
function fieldsToCompare(
  actual: unknown,
  expected: unknown,
): { keys: PropertyKey[]; wanted: Fields } | undefined {
  if (!isObject(actual) || !isObject(expected) || isMockObject(actual) || isMockObject(expected))
    return undefined
  if (isAsymmetric(expected)) {
    const { sample, inverse } = expected as Fields
    return isPlainObject(sample) && !inverse ? { keys: enumerableKeys(sample), wanted: sample } : undefined
  }
  const getter = invisibly(() => differingGetter(actual, expected))
  if (getter !== undefined) return { keys: [getter], wanted: expected }
  const tag = tagOf(expected)
  if (tag === 'Uint8Array' && tagOf(actual) === tag) {
    const index = commonPrefix(actual as unknown as Uint8Array, expected as unknown as Uint8Array)
    return { keys: [index], wanted: expected }
  }
  const hasFields = tag === tagOf(actual) && (tag === 'Object' || tag === 'Array')
  return hasFields
    ? { keys: [...new Set([expected, actual].flatMap((value) => keysToShow(value).first))], wanted: expected }
    : undefined
}

/** From 0, for nothing in common, to 1 for equal. */
export function likeness(actual: unknown, expected: unknown, depth = 0): number {
  if (equals(actual, expected)) return 1
  if (typeof actual === 'string' && typeof expected === 'string') {
    return 0.1 + (0.7 * commonPrefix(actual, expected)) / Math.max(actual.length, expected.length)
  }
  const fields = depth < 4 ? fieldsToCompare(actual, expected) : undefined
  if (!fields) return typeof actual === typeof expected ? 0.1 : 0
  const keys = fields.keys.slice(0, 20)
  const total = keys.reduce<number>(
    (sum, key) => sum + likeness(readField(actual as object, key), readField(fields.wanted, key), depth + 1),
    0,
  )
  return 0.1 + (0.8 * total) / Math.max(keys.length, 1)
}

/** The candidate with the highest score; the earliest of equals. */
export function mostAlike<T>(candidates: readonly T[], score: (candidate: T) => number): T | undefined {
  let best: T | undefined
  let bestScore = -1
  for (const candidate of candidates) {
    const candidateScore = score(candidate)
    if (candidateScore > bestScore) [best, bestScore] = [candidate, candidateScore]
  }
  return best
}

function commonPrefix(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}

/** Such as `at customer.zip: expected "90210", received "10001"`, for two values that are not equal. */
export function describeDifference(actual: unknown, expected: unknown): string {
  let path = ''
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const fields = fieldsToCompare(actual, expected)
    const parent = actual as Fields
    const key = fields?.keys.find((candidate) => {
      const value = readField(parent, candidate)
      return value instanceof Threw || !equals(value, readField(fields.wanted, candidate))
    })
    if (key === undefined) break
    path = extendPath(path, key)
    actual = readField(parent, key)
    expected = readField(fields!.wanted, key)
    if (actual instanceof Threw) return ` at ${path}: its getter threw ${print(actual.error)}`
  }
  const [received, wanted] = printApart(actual, expected)
  const why =
    isIterator(actual) || isIterator(expected)
      ? 'an iterator equals only itself, since reading it would use it up'
      : received === wanted && 'they look alike, but are not the same'
  const note = why ? ` (${why})` : ''
  return `${path && ` at ${path}`}: expected ${paint.good(wanted)}, received ${paint.bad(received)}${note}`
}

/** Such as `items[0].sku` or `headers["content-type"]`. */
function extendPath(path: string, key: PropertyKey): string {
  const shown = printKey(key)
  if (typeof key === 'symbol') return path + shown
  if (/^["\d]/.test(shown)) return `${path}[${shown}]`
  return path ? `${path}.${shown}` : shown
}

/** Long strings are shown from just before the place where they part. */
function printApart(...pair: [actual: unknown, expected: unknown]): [string, string] {
  // Hide secrets before cutting: the tail of a secret would no longer be recognised, and would be printed.
  const [actual, expected] = pair.map((value) => (typeof value === 'string' ? withoutSecrets(value) : value))
  const skip =
    typeof actual === 'string' && typeof expected === 'string' ? commonPrefix(actual, expected) - 20 : 0
  const show = (value: unknown): string => print(skip > 40 ? `…${(value as string).slice(skip)}` : value)
  return [show(actual), show(expected)]
}

/** One sentence on the first argument that differs. */
export function describeArgumentDifference(actual: readonly unknown[], expected: readonly unknown[]): string {
  const index = expected.findIndex((wanted, i) => i < actual.length && !equals(actual[i], wanted))
  if (index < 0) return `Expected ${count(expected.length, 'argument')}, received ${actual.length}.`
  return `Argument ${index + 1} differs${describeDifference(actual[index], expected[index])}.`
}

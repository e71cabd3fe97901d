import { invisibly, outside } from '../host/activity'
import { host, matcherContext, standaloneTesters, type Tester } from '../host/host'
import { shared } from '../host/shared'
import {
  enumerableKeys,
  isAsymmetric,
  isMockObject,
  isObject,
  isPlainObject,
  isReference,
  lineage,
  tagOf,
  type Fields,
} from '../host/values'
import { hiddenContents } from './hidden-contents'

// Two mocks have no data to tell them apart, so any structural comparison would find them equal.
const mocksByIdentity: Tester = shared(
  'mock-tester',
  () =>
    (actual: unknown, expected: unknown, others: Tester[] = []) => {
      if (!isMockObject(actual) && !isMockObject(expected)) return undefined
      if (isAsymmetric(actual) || isAsymmetric(expected)) return undefined
      // `toMatchObject` asks what a mock holds, not whether it is equal to something.
      const asksForFields = !isMockObject(expected) && others.some(({ name }) => name === 'subsetEquality')
      return asksForFields ? undefined : actual === expected
    },
)

/** Teaches the runner's own matchers that a mock equals only itself. Suites without mocks never get here. */
export function compareMocksByIdentity(): void {
  const testers = host.runner?.matcherContext()?.customTesters ?? standaloneTesters()
  if (testers.includes(mocksByIdentity)) return
  if (host.runner) host.runner.addEqualityTester(mocksByIdentity)
  else testers.push(mocksByIdentity)
}

function isOurs(tester: Tester): boolean {
  return tester === mocksByIdentity
}

/**
 * The last error that one of our own matchers threw. `equals` must pass it on, and not take it for the error of a
 * getter.
 */
export const matcherFailure = shared<{ error?: unknown }>('matcher-failure', () => ({}))

/** Equality as in the runner's `toHaveBeenCalledWith`, but exact for hidden contents, and unseen by doubles. */
export function equals(
  actual: unknown,
  expected: unknown,
  custom: readonly Tester[] = customTesters(),
): boolean {
  // The runner's comparison is slow, and a differing primitive settles most cases. That shortcut is safe only if the
  // user has no custom testers, which may call two different primitives equal.
  const canShortcut = custom.every(isOurs)
  if (canShortcut && !isReference(actual) && !isReference(expected)) return Object.is(actual, expected)
  return invisibly(() => {
    try {
      if (canShortcut && differsInPrimitive(actual, expected, 3)) return false
      const context = matcherContext()
      const testers = [...custom, mocksByIdentity, hiddenContents]
      if (!context) return equalsWithoutRunner(actual, expected, testers, [])
      return context.equals(actual, expected, [...testers, context.utils.iterableEquality])
    } catch (error) {
      if (error !== matcherFailure.error && hasThrowingGetter([actual, expected])) return actual === expected
      throw error
    }
  })
}

function customTesters(): Tester[] {
  return matcherContext()?.customTesters ?? standaloneTesters()
}

/** What a property gives, read as the user's code. A getter that throws gives something that equals nothing. */
export function readField(object: object, key: PropertyKey): unknown {
  try {
    return invisibly(() => outside(() => (object as Fields)[key]))
  } catch (error) {
    return new Threw(error)
  }
}

export class Threw {
  readonly error: unknown
  constructor(error: unknown) {
    this.error = error
  }
}

const MAX_SEARCHED = 10_000

function hasThrowingGetter(roots: unknown[]): boolean {
  const found = new Set(roots)
  for (const value of found) {
    if (value instanceof Threw) return true
    if (!isObject(value) || isMockObject(value) || found.size > MAX_SEARCHED) continue
    // What `expect.objectContaining` names may be a getter of the class.
    const inherited = lineage(value)
      .slice(1)
      .flatMap((owner) => Object.getOwnPropertyNames(owner))
    for (const key of [...enumerableKeys(value), ...inherited]) found.add(readField(value, key))
    if (['Map', 'Set'].includes(tagOf(value)))
      for (const item of value as unknown as Iterable<unknown>) found.add(item)
  }
  return false
}

function isRecord(value: unknown): value is Fields {
  return isPlainObject(value) && !isAsymmetric(value) && !(Symbol.iterator in value)
}

function differsInPrimitive(actual: unknown, expected: unknown, depth: number): boolean {
  if (!isReference(actual) && !isReference(expected)) return !Object.is(actual, expected)
  if (depth === 0 || !isRecord(expected) || !isRecord(actual)) return false
  return Object.keys(expected).some(
    (key) => expected[key] !== undefined && differsInPrimitive(actual[key], expected[key], depth - 1),
  )
}

type Pair = readonly [unknown, unknown]

/** The runners' rules, for `when` and `expects` under other test frameworks. */
function equalsWithoutRunner(actual: unknown, expected: unknown, testers: Tester[], path: Pair[]): boolean {
  if (isAsymmetric(expected) && !isAsymmetric(actual)) return expected.asymmetricMatch(actual)
  const context = { equals }
  for (const tester of testers) {
    const verdict: boolean | undefined = Reflect.apply(tester, context, [actual, expected, testers])
    if (verdict !== undefined) return verdict
  }
  if (Object.is(actual, expected)) return true
  if (!isObject(actual) || !isObject(expected) || tagOf(actual) !== tagOf(expected)) return false
  if (path.some((pair) => pair[0] === actual && pair[1] === expected)) return true

  const deeper = [...path, [actual, expected] as const]
  const same = (a: unknown, b: unknown): boolean => equalsWithoutRunner(a, b, testers, deeper)
  return (
    sameContents(actual, expected, same) &&
    [...new Set([actual, expected].flatMap(enumerableKeys))].every((key) => same(actual[key], expected[key]))
  )
}

/** Compares what a built-in holds apart from its properties. */
function sameContents(actual: Fields, expected: Fields, same: (a: unknown, b: unknown) => boolean): boolean {
  const tag = tagOf(actual)
  if (tag === 'Error') return actual.name === expected.name && actual.message === expected.message
  if (tag === 'RegExp') return String(actual) === String(expected)
  if (['Date', 'Number', 'String', 'Boolean'].includes(tag))
    return Object.is(actual.valueOf(), expected.valueOf())
  if (tag === 'Array') return actual.length === expected.length
  const [items, wanted] = [itemsOf(actual), itemsOf(expected)]
  if (tag !== 'Set' && tag !== 'Map')
    return items.length === wanted.length && items.every((item, i) => same(item, wanted[i]))
  const pairedOff = items.every((item) => {
    const index = wanted.findIndex((candidate) => same(item, candidate))
    if (index >= 0) wanted.splice(index, 1)
    return index >= 0
  })
  return pairedOff && wanted.length === 0
}

function itemsOf(value: object): unknown[] {
  if (ArrayBuffer.isView(value)) return [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)]
  if (tagOf(value) === 'ArrayBuffer') return [...new Uint8Array(value as ArrayBuffer)]
  return Symbol.iterator in value ? [...(value as Iterable<unknown>)] : []
}

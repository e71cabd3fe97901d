import { host, matcherContext, standaloneTesters, type Tester } from '../host/host'
import { shared } from '../host/shared'
import {
  enumerableKeys,
  isAsymmetric,
  isMockObject,
  isObject,
  isPlainObject,
  isReference,
  tagOf,
  type Fields,
} from '../host/values'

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

// A URL's parts are private fields, which older runners do not see.
const urlsByHref: Tester = (actual, expected) => {
  if (!isObject(actual) || tagOf(actual) !== 'URL' || tagOf(expected) !== 'URL') return undefined
  return actual.href === (expected as Fields).href
}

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

/** Equality as in the runner's `toHaveBeenCalledWith`. */
export function equals(actual: unknown, expected: unknown): boolean {
  const context = matcherContext()
  const custom = context?.customTesters ?? standaloneTesters()
  // The runner's comparison is slow. Most are settled by a primitive, on which only a custom tester could differ with us.
  if (custom.every(isOurs)) {
    if (!isReference(actual) && !isReference(expected)) return Object.is(actual, expected)
    if (differsInPrimitive(actual, expected, 3)) return false
  }
  const testers = [...custom, mocksByIdentity, urlsByHref]
  if (!context) return equalsWithoutRunner(actual, expected, testers, [])
  testers.push(context.utils.iterableEquality)
  return context.equals(actual, expected, testers)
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
    return index >= 0 && wanted.splice(index, 1)
  })
  return pairedOff && wanted.length === 0
}

function itemsOf(value: object): unknown[] {
  if (ArrayBuffer.isView(value)) return [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)]
  if (tagOf(value) === 'ArrayBuffer') return [...new Uint8Array(value as ArrayBuffer)]
  return Symbol.iterator in value ? [...(value as Iterable<unknown>)] : []
}

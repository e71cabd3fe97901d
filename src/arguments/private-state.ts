import { outside } from '../host/activity'
import { enumerableKeys, isMockObject, isPlainObject, isReference, lineage, tagOf } from '../host/values'

/**
 * For two instances of one class that have no fields to compare, as with `#private` ones: the first getter that gives
 * each another primitive. Objects are not followed, since a getter may make a new one each time, without end.
 */
export function differingGetter(actual: object, expected: object): string | undefined {
  if (isPlainObject(actual) || Object.getPrototypeOf(actual) !== Object.getPrototypeOf(expected))
    return undefined
  const showsNothing = (value: object): boolean =>
    !(Symbol.iterator in value) && !isMockObject(value) && enumerableKeys(value).length === 0
  // The runners have rules of their own for the other built-ins, and for DOM nodes.
  if (!/^(Object|DOMException|Request|Response)$/.test(tagOf(actual))) return undefined
  if (!showsNothing(actual) || !showsNothing(expected)) return undefined
  return lineage(actual)
    .slice(1)
    .flatMap((owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)))
    .find(([key, { get }]) => get && key !== 'stack' && differIn(key, actual, expected))?.[0]
}

function differIn(key: string, actual: object, expected: object): boolean {
  try {
    const [a, b] = outside((): unknown[] => [Reflect.get(actual, key), Reflect.get(expected, key)])
    return !(isReference(a) && isReference(b)) && !Object.is(a, b)
  } catch {
    // A getter that throws is skipped, and the others are still compared.
    return false
  }
}

// A use of a `#private` member, either as written or as Babel, TypeScript, SWC or esbuild compile it.
const PRIVATE_MEMBER = /\.#\w|PrivateField|_private_|__private|assertClassBrand/

export function usesPrivateMember(methodOrClass: unknown): boolean {
  return (
    typeof methodOrClass === 'function' &&
    PRIVATE_MEMBER.test(Function.prototype.toString.call(methodOrClass))
  )
}

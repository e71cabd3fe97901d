import { inside, invisibly, outside } from '../host/activity'
import { shared } from '../host/shared'
import {
  enumerableKeys,
  isAsymmetric,
  isMockObject,
  isObject,
  isPlainObject,
  isReference,
  type Fields,
} from '../host/values'
import { misuse } from '../report/errors'
import { checkValue, FUNCTION } from '../report/options'
import { print } from '../report/print'
import { clip } from '../report/text'
import { originalOf } from './copy/snapshot'
import { equals, matcherFailure, readField, Threw } from './equality'
import type { AnyArgs, DeepPartial, Matcher } from './types'

/** An asymmetric matcher in the form that both runners compare with and print. */
function matcher<T>(
  describe: () => string,
  test: (actual: unknown) => boolean,
  sample?: unknown,
): Matcher<T> {
  function asymmetricMatch(actual: unknown): boolean {
    try {
      return inside(asymmetricMatch, () => invisibly(() => test(actual)))
    } catch (error) {
      throw (matcherFailure.error = error)
    }
  }
  // Jest's diff expects the methods on a prototype, and `sample` is what a near miss looks into.
  const methods = {
    asymmetricMatch,
    toString: () => 'Matcher',
    toAsymmetricMatcher: describe,
    getExpectedType: () => 'any',
  }
  return Object.assign(Object.create(methods), { $$typeof: Symbol.for('jest.asymmetricMatcher'), sample })
}

/** Makes each plain object within `expected` match any object that has at least its fields. */
function loosen(expected: unknown, done: Map<unknown, unknown>): unknown {
  if (done.has(expected)) return done.get(expected)
  if (Array.isArray(expected)) {
    const items: unknown[] = []
    done.set(expected, items)
    for (const item of expected) items.push(loosen(item, done))
    return items
  }
  const isData = isPlainObject(expected) && !isAsymmetric(expected) && !isMockObject(expected)
  return isData
    ? subset(
        expected,
        () => `partial(${print(expected)})`,
        () => true,
        done,
      )
    : expected
}

function subset<T>(
  fields: object,
  describe: () => string,
  accepts: (actual: unknown) => boolean,
  done = new Map(),
): Matcher<T> {
  const sample: Fields = {}
  const visiting = new Set<unknown>()
  const test = (actual: unknown): boolean => {
    if (!isReference(actual) || !accepts(actual)) return false
    if (visiting.has(actual)) return true // Both sides are cyclic.
    visiting.add(actual)
    try {
      return enumerableKeys(sample).every((key) => {
        const value = readField(actual, key)
        return !(value instanceof Threw) && equals(value, sample[key])
      })
    } finally {
      visiting.delete(actual)
    }
  }
  const result = matcher<T>(describe, test, sample)
  done.set(fields, result)
  for (const key of enumerableKeys(fields)) sample[key] = loosen((fields as Fields)[key], done)
  return result
}

/**
 * Matches an object that has at least these fields, at every depth. Arrays must have the same length.
 *
 * @example
 * send.when(partial({ to: { country: 'FR' } })).resolves('ok')
 */
export function partial<T>(fields: NoInfer<DeepPartial<T>>): Matcher<T> {
  return inside(partial, () => {
    const isFields = (value: unknown): boolean =>
      Array.isArray(value) || (isPlainObject(value) && !isAsymmetric(value))
    checkValue('partial()', 'the argument', fields, ['an object literal or an array', isFields])
    const loose = loosen(fields, new Map())
    return isAsymmetric(loose)
      ? loose
      : matcher(
          () => `partial(${print(fields)})`,
          (actual) => equals(actual, loose),
        )
  })
}

/** `partial` for a value of any type: what is not an object or an array has to be equal. */
export function partialOf(expected: unknown): unknown {
  return loosen(expected, new Map())
}

/**
 * Matches an instance of the class that has at least these fields.
 *
 * @example
 * log.expects(instanceOf(HttpError, { status: 404 }))
 */
export function instanceOf<T>(Class: { prototype: T }, fields?: NoInfer<DeepPartial<T>>): Matcher<T> {
  return inside(instanceOf, () => {
    checkValue('instanceOf()', 'the class', Class, FUNCTION)
    checkValue('instanceOf()', 'the fields', fields, [
      'an object literal',
      (value) => value === undefined || isPlainObject(value),
    ])
    const type = Class as unknown as new () => T
    const describe = (): string => `instanceOf(${type.name}${fields ? `, ${print(fields)}` : ''})`
    return subset(fields ?? {}, describe, (actual) => actual instanceof type)
  })
}

/**
 * Matches a value for which the predicate holds.
 *
 * @example
 * charge.when(matching((cents) => cents > 10_000)).rejects(new Error('over the limit'))
 */
export function matching<T>(predicate: (value: T) => boolean): Matcher<T> {
  return inside(matching, () => {
    checkValue('matching()', 'the predicate', predicate, FUNCTION)
    const describe = (): string =>
      `matching(${predicate.name || clip(String(predicate).replace(/\s+/g, ' '), 40)})`
    return matcher(describe, (actual) => {
      const verdict: unknown = outside(() => predicate(actual as T))
      // A promise is truthy, so an async predicate would match everything.
      if (isObject(verdict) && 'then' in verdict)
        throw misuse('matching(): the predicate gave a promise. It must answer at once.')
      return Boolean(verdict)
    })
  })
}

/**
 * Matches this very object, even if it has changed since the call.
 *
 * @example
 * expect([call(pool.release, same(connection))]).toHaveBeenCalledInOrder()
 */
export function same<T>(reference: T): Matcher<T> {
  return matcher(
    () => `same(${print(reference)})`,
    (actual) => Object.is(actual, reference) || Object.is(originalOf(actual), reference),
  )
}

/**
 * Stands for all the remaining arguments, however many there are.
 *
 * @example
 * query.when('SELECT 1', anyArgs).resolves([])
 */
export const anyArgs: AnyArgs = shared('any-args', () => {
  const refuse = (): never => {
    throw misuse(
      'anyArgs works only as the last argument of when(), expects(), call() or a toHaveBeenCalledWithSequence() list.',
    )
  }
  return matcher(() => 'anyArgs', refuse) as unknown as AnyArgs
})

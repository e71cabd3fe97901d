import { builtin } from '../host/builtin'
import type { Tester } from '../host/host'
import { findDescriptor, isAsymmetric, isObject, tagOf } from '../host/values'
import { bytesOf, sameBytes } from './copy/bytes'
import { differingGetter } from './private-state'

// The runners compare by properties, so all values that keep their contents out of sight would equal each other.

/** Their contents cannot be read synchronously, or without using them up, so each equals only itself. */
const BY_IDENTITY = ['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'AsyncGenerator', 'ReadableStream']
const BYTES = ['ArrayBuffer', 'SharedArrayBuffer', 'DataView']

export function isIterator(value: unknown): boolean {
  return (
    isObject(value) &&
    Symbol.iterator in value &&
    typeof findDescriptor(value, 'next')?.value === 'function' &&
    // A linked list or a cursor may have a `next` too, but it is not its own iterator.
    (/Iterator|Generator/.test(tagOf(value)) ||
      (value as unknown as Iterable<unknown>)[Symbol.iterator]() === (value as unknown))
  )
}

type KeyObjects = { from(key: unknown): { equals(other: unknown): boolean } }

export const hiddenContents: Tester = (actual, expected) => {
  if (!isObject(actual) || !isObject(expected) || isAsymmetric(actual) || isAsymmetric(expected))
    return undefined
  if (actual === expected) return true
  if (isIterator(actual) || isIterator(expected)) return false
  if (differingGetter(actual, expected) !== undefined) return false
  const tag = tagOf(actual)
  if (tag === 'Object' || tag !== tagOf(expected)) return undefined
  if (BY_IDENTITY.includes(tag)) return false
  if (BYTES.includes(tag)) return sameBytes(bytesOf(actual), bytesOf(expected))
  if (tag === 'URL') return actual.href === expected.href
  if (tag === 'KeyObject') return (actual as unknown as ReturnType<KeyObjects['from']>).equals(expected)
  if (tag === 'CryptoKey') {
    const keys = builtin<{ KeyObject: KeyObjects }>('node:crypto')?.KeyObject
    // Node lets nobody read a key that is not extractable.
    const isReadable = keys && actual.extractable && expected.extractable
    return isReadable ? keys.from(actual).equals(keys.from(expected)) : false
  }
  // Not `lastModified`: it defaults to the moment when the file was made.
  if (tag === 'Blob' || tag === 'File')
    return ['size', 'type', 'name'].every((key) => actual[key] === expected[key]) ? undefined : false
  return undefined
}

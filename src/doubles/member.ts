import {
  findDescriptor,
  isMockObject,
  isPrototype,
  lineage,
  type AnyFunction,
  type Fields,
} from '../host/values'
import type { Spelling } from '../patch/source-name'
import { unpatchable } from '../patch/unpatchable'
import { misuse } from '../report/errors'
import { print } from '../report/print'
import { nearestWord } from '../report/text'
import { coreOf } from './behaviour'

// Finds the function that `stub` or `spy` is to replace, or says why there is none.

export type Accessor = 'get' | 'set'

export interface Member {
  readonly verb: 'stub' | 'spy on'
  readonly target: object
  readonly key: PropertyKey
  readonly accessor?: Accessor
  readonly spelling: Spelling
}

export function readAccessor(
  { verb, target, key, accessor }: Member,
  found: PropertyDescriptor | undefined,
  name: () => string,
): AnyFunction {
  const half = found?.[accessor!]
  if (half) return half
  if (!found) throw missing(verb, name(), target, key)
  const why =
    'value' in found
      ? 'it is a plain property. Use replace() for data, or leave out the third argument for a method'
      : `it has no ${accessor}ter`
  throw misuse(`Cannot ${verb} the ${accessor}ter of ${name()}: ${why}.`)
}

export function readMethod(
  { verb, target, key }: Member,
  found: PropertyDescriptor | undefined,
  name: () => string,
): AnyFunction {
  const isAccessor = (cause?: unknown): Error =>
    misuse(
      `Cannot ${verb} ${name()}: it is an accessor, not a method. Name the half to replace: ${verb.split(' ')[0]}(target, ${print(key)}, 'get').`,
      cause === undefined ? undefined : { cause },
    )
  // On a prototype, a getter is each instance's own, and cannot be read once for all of them.
  if (found?.get && isPrototype(target)) throw isAccessor()
  let value: unknown
  try {
    // Read, not taken from the descriptor: a compiled export is a getter, and a proxy may make methods on demand.
    value = (target as Fields)[key]
  } catch (cause) {
    if (!found?.get) throw unpatchable(verb, name(), target, key, cause)
    throw isAccessor(cause)
  }
  if (typeof value === 'function') return value as AnyFunction
  if (!found && value === undefined) throw missing(verb, name(), target, key)
  if (found && !('value' in found)) throw isAccessor()
  throw misuse(
    `Cannot ${verb} ${name()}: it is ${print(value)}, not a function. Use replace(target, ${print(key)}, value) for data.`,
  )
}

function missing(verb: string, name: string, target: object, key: PropertyKey): Error {
  if (isMockObject(coreOf(target)?.holder)) {
    return misuse(
      `Cannot ${verb} ${name}: ${coreOf(target)!.name()} is a method of a mock, and has no members of its own.\n` +
        'For an object whose members nest, use deepMock(), and give the answer on the member itself.',
    )
  }
  const prototype: unknown = typeof target === 'function' ? target.prototype : undefined
  if (prototype && findDescriptor(prototype, key)) {
    return misuse(
      `Cannot ${verb} ${name}: it is a member of the instances. Pass ${(target as AnyFunction).name}.prototype as the target.`,
    )
  }
  const names = lineage(target).flatMap((owner) => Object.getOwnPropertyNames(owner))
  const nearest = nearestWord(String(key), names)
  const hint = nearest
    ? `Did you mean "${nearest}"?`
    : 'To add a member that is not there, use replace(target, key, stub()).'
  return misuse(`Cannot ${verb} ${name}: there is no such member. ${hint}`)
}

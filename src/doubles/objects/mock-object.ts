import { entryMethods, outside } from '../../host/activity'
import {
  findDescriptor,
  hiddenProperty,
  isMockObject,
  isPlainObject,
  lineage,
  mockObjects,
  type AnyFunction,
} from '../../host/values'
import { misuse } from '../../report/errors'
import { currentScope } from '../../scope/current'
import type { Scope } from '../../scope/scope'
import { behaviourIn, coreOf, isConfigured, type Respond } from '../behaviour'
import { createDouble } from '../create'
import { isOwnName } from '../double-methods'
import { dataProperty, ScopedProperties } from '../scoped-properties'
import { isProbe, shownToRunner } from './probes'

export interface MockSpec {
  readonly scope: Scope
  readonly name: string
  readonly fallback: 'strict' | 'lenient'
  readonly members?: object
  /** The prototype of the class that it is checked against. */
  readonly prototype?: object
  readonly otherwise?: unknown
  /** Its methods return it when they have no answer. */
  readonly chain?: boolean
  /** Its members have members of their own. */
  readonly deep?: boolean
  readonly parent?: object
  readonly madeIn: unknown
}

/** An object whose methods are doubles, each made when it is first read. */
export function createMockObject(spec: MockSpec): object {
  return withMembers(Object.create(namedPrototype(spec)), spec)
}

/** Has the runners, `console.log` and template strings all print the mock as its name. */
function namedPrototype({ name, prototype }: MockSpec): object {
  const printName = hiddenProperty(() => name)
  return Object.create(prototype ?? Object.prototype, {
    ...(!prototype && {
      constructor: hiddenProperty(Object.defineProperty(function () {}, 'name', { value: name })),
    }),
    toString: printName,
    [Symbol.for('nodejs.util.inspect.custom')]: printName,
    [Symbol.for('chai/inspect')]: printName,
  })
}

/** What the mock's own `toString` and `toJSON` give until a test answers them. */
const PRINTING = new Map<PropertyKey, (mock: object, spec: MockSpec) => unknown>([
  ['toString', (_mock, { name }) => name],
  ['toJSON', (mock) => ({ ...mock })],
])

function withMembers<T extends object>(target: T, spec: MockSpec): T {
  const properties = new ScopedProperties(target, () => spec.name, spec.scope)
  const made = new Map<PropertyKey, object>()
  const absent = new Set<PropertyKey>()
  const isNested = typeof target === 'function'
  const isOwn = (key: PropertyKey): boolean => properties.descriptor(key) !== undefined
  const isInClass = (key: PropertyKey): boolean =>
    key !== 'constructor' && lineage(spec.prototype ?? {}).some((owner) => Object.hasOwn(owner, key))
  const isBuiltIn = (key: PropertyKey): boolean =>
    isNested
      ? key in Function.prototype || isOwnName(key)
      : (key in Object.prototype && !isInClass(key)) || Object.hasOwn(Object.getPrototypeOf(target), key)

  const offers = (key: PropertyKey): boolean => {
    if (absent.has(key)) return false
    if (!isNested && PRINTING.has(key))
      return key === 'toString' || isInClass(key) || (made.has(key) && hasAnswers(made.get(key)!))
    // Jest takes a function with `calls.all` for a Jasmine spy.
    if (isProbe(key) || isBuiltIn(key) || (isNested && key === 'calls')) return false
    return !spec.prototype || typeof findDescriptor(spec.prototype, key)?.value === 'function'
  }
  const member = (key: PropertyKey): object => {
    if (!made.has(key)) made.set(key, createMember(mock, spec, key))
    return made.get(key)!
  }
  /** Reading a member must not change what another test finds in a spread, so only configured ones are listed. */
  const isListed = (key: PropertyKey): boolean =>
    !isOwn(key) && Object.isExtensible(target) && made.has(key) && hasAnswers(made.get(key)!)

  const reading = entryMethods({
    get(_: T, key: PropertyKey, receiver: unknown) {
      const shown = !isOwn(key) && shownToRunner(mock, key)
      if (shown) return shown
      if (!isOwn(key) && isMethodOfNativeMocks(key) && !isNested && !isInClass(key))
        return refusing(spec.name, key)
      if (!isOwn(key) && offers(key)) return member(key)
      return isOwn(key) || (isBuiltIn(key) && !absent.has(key))
        ? outside(() => properties.get(key, receiver))
        : undefined
    },
    has: (_: T, key: PropertyKey) => isOwn(key) || (isBuiltIn(key) && !absent.has(key)) || offers(key),
    ownKeys: () => [...properties.keys(), ...[...made.keys()].filter(isListed)] as string[],
    getOwnPropertyDescriptor: (_: T, key: PropertyKey) =>
      isListed(key) ? dataProperty(made.get(key)) : properties.descriptor(key),
  })
  const mock = new Proxy(target, { ...properties.traps(() => mock), ...reading }) as T
  const memberAt = (key: PropertyKey): unknown =>
    key === 'toJSON' && !isNested && !isOwn(key) ? member(key) : undefined
  mockObjects.set(mock, { name: spec.name, parent: spec.parent, memberAt })

  for (const key of Reflect.ownKeys(spec.members ?? {})) {
    const given = Object.getOwnPropertyDescriptor(spec.members, key)!
    if (!('value' in given)) Object.defineProperty(target, key, { ...given, configurable: true })
    else if (given.value === undefined) absent.add(key)
    else Object.defineProperty(target, key, dataProperty(givenMember(mock, spec, key, given.value)))
  }
  return mock
}

function hasAnswers(member: object): boolean {
  const behaviour = behaviourIn(currentScope(), coreOf(member)!)
  return (behaviour && isConfigured(behaviour)) || (isMockObject(member) && Object.keys(member).length > 0)
}

function isMethodOfNativeMocks(key: PropertyKey): key is string {
  return typeof key === 'string' && /^mock[A-Z]/.test(key) && isOwnName(key)
}

/** On a whole mock, `mockClear()` would be just another of its methods, and do nothing. */
function refusing(name: string, method: string): AnyFunction {
  return () => {
    throw misuse(
      `${name}.${method}() would do nothing: ${name} is an object of doubles, and not a double itself.\n` +
        `Call it on a member, as in ${name}.send.${method}(). Each test starts with no calls anyway.`,
    )
  }
}

function nestedSpec(mock: object, spec: MockSpec, key: PropertyKey, members?: object): MockSpec {
  return { ...spec, name: `${spec.name}.${String(key)}`, members, prototype: undefined, parent: mock }
}

function createMember(mock: object, spec: MockSpec, key: PropertyKey, members?: object): AnyFunction {
  const nested = nestedSpec(mock, spec, key, members)
  const printing = typeof mock === 'object' ? PRINTING.get(key) : undefined
  return createDouble({
    scope: spec.scope,
    name: () => nested.name,
    fallback: spec.fallback,
    holder: mock,
    otherwise: printing ? () => printing(mock, spec) : unanswered(mock, spec),
    isQuiet: printing !== undefined,
    madeIn: spec.madeIn,
    model: spec.prototype && findDescriptor(spec.prototype, key)?.value,
    wrap: spec.deep && !printing ? (fn) => withMembers(fn, nested) : undefined,
  }).fn
}

function unanswered(mock: object, { chain, otherwise }: MockSpec): Respond {
  if (!chain) return () => otherwise
  // A chain that starts on a transaction's handle stays on it.
  return ({ record: { thisArg } }) => (mockObjects.get(thisArg as object)?.source === mock ? thisArg : mock)
}

function givenMember(mock: object, spec: MockSpec, key: PropertyKey, value: unknown): unknown {
  if (spec.deep && describesMembers(key, value, new Set()))
    return createMember(mock, spec, key, value as object)
  if (typeof value !== 'function' || coreOf(value)) return value
  const { name } = nestedSpec(mock, spec, key)
  const model = value as AnyFunction
  return createDouble({
    scope: spec.scope,
    name: () => name,
    fallback: 'real',
    holder: mock,
    model,
    real: () => model,
  }).fn
}

/** In a deep mock, an object with a function or a double's own method name in it lists members. Any other is data. */
function describesMembers(key: PropertyKey, value: unknown, seen: Set<unknown>): boolean {
  if (!isPlainObject(value) || isMockObject(value) || seen.has(value)) return false
  seen.add(value)
  const isReserved = (name: PropertyKey): boolean => name === 'calls' || isOwnName(name)
  return (
    (isReserved(key) && Object.keys(value).length === 0) ||
    Object.entries<PropertyDescriptor>(Object.getOwnPropertyDescriptors(value)).some(
      ([name, { value: item }]) =>
        typeof item === 'function' ||
        (isReserved(name) && isPlainObject(item)) ||
        describesMembers(name, item, seen),
    )
  )
}

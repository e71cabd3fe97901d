import { activity, entryMethods, inside, outside } from '../../host/activity'
import {
  findDescriptor,
  isMockObject,
  isPlainObject,
  lineage,
  mockObjects,
  type AnyFunction,
} from '../../host/values'
import { isPatched, preserveProperty } from '../../patch/patch'
import { currentScope } from '../../scope/current'
import type { Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import { behaviourIn, coreOf } from '../behaviour'
import { createDouble } from '../create'
import { isOwnName } from '../double-methods'
import { isProbe, isReadByPrinter } from './probes'

export interface MockSpec {
  readonly scope: Scope
  readonly name: string
  readonly fallback: 'strict' | 'lenient'
  readonly members?: object
  /** The prototype of the class that it is checked against. */
  readonly prototype?: object
  readonly otherwise?: unknown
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
  const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true })
  const printName = hidden(() => name)
  return Object.create(prototype ?? Object.prototype, {
    ...(!prototype && {
      constructor: hidden(Object.defineProperty(function () {}, 'name', { value: name })),
    }),
    toString: printName,
    [Symbol.for('nodejs.util.inspect.custom')]: printName,
    [Symbol.for('chai/inspect')]: printName,
  })
}

function withMembers<T extends object>(target: T, spec: MockSpec): T {
  const made = new Map<PropertyKey, object>()
  const absent = new Set<PropertyKey>()
  const isNested = typeof target === 'function'
  const base: object = isNested ? Function.prototype : Object.prototype
  const isOverridden = (key: PropertyKey): boolean =>
    key !== 'constructor' && lineage(spec.prototype ?? {}).some((owner) => Object.hasOwn(owner, key))
  const isBuiltIn = (key: PropertyKey): boolean =>
    (key in base && !isOverridden(key)) ||
    (isNested ? isOwnName(key) : Object.hasOwn(Object.getPrototypeOf(target), key))

  const offers = (key: PropertyKey): boolean => {
    // Jest takes a function with `calls.all` for a Jasmine spy.
    if (absent.has(key) || isProbe(key) || isBuiltIn(key) || (isNested && key === 'calls')) return false
    return !spec.prototype || typeof findDescriptor(spec.prototype, key)?.value === 'function'
  }
  const member = (key: PropertyKey): object => {
    if (!made.has(key)) made.set(key, createMember(mock, spec, key))
    return made.get(key)!
  }
  const isReal = (key: PropertyKey): boolean =>
    Object.hasOwn(target, key) || (isBuiltIn(key) && !absent.has(key))
  /** Reading a member must not change what another test finds in a spread, so only configured ones are listed. */
  const isListed = (key: PropertyKey): boolean =>
    !Object.hasOwn(target, key) &&
    Object.isExtensible(target) &&
    made.has(key) &&
    isConfigured(made.get(key)!)

  const reading = entryMethods({
    get(_: T, key: PropertyKey, receiver: unknown) {
      if (isReal(key)) return outside(() => Reflect.get(target, key, receiver))
      if (key === 'toJSON' && isReadByPrinter()) return () => spec.name
      return offers(key) ? member(key) : undefined
    },
    has: (_: T, key: PropertyKey) => isReal(key) || offers(key),
    ownKeys: () => [...Reflect.ownKeys(target), ...[...made.keys()].filter(isListed)] as string[],
    getOwnPropertyDescriptor: (_: T, key: PropertyKey) =>
      isListed(key) ? dataProperty(made.get(key)) : Reflect.getOwnPropertyDescriptor(target, key),
  })
  const mock: T = new Proxy(target, {
    ...reading,
    set(_, key, value, receiver) {
      if (receiver !== mock || Object.getOwnPropertyDescriptor(target, key)?.set)
        return Reflect.set(target, key, value, receiver)
      // The class's own setters are not run, just as its methods are not.
      return Reflect.defineProperty(mock, key, Object.hasOwn(target, key) ? { value } : dataProperty(value))
    },
    defineProperty: (_, key, descriptor) =>
      beforeChange(mock, target, spec, key) && Reflect.defineProperty(target, key, descriptor),
    deleteProperty: (_, key) => beforeChange(mock, target, spec, key) && Reflect.deleteProperty(target, key),
  })
  mockObjects.set(mock, { name: spec.name, parent: spec.parent })

  for (const key of Reflect.ownKeys(spec.members ?? {})) {
    const given = Object.getOwnPropertyDescriptor(spec.members, key)!
    if (!('value' in given)) Object.defineProperty(target, key, { ...given, configurable: true })
    else if (given.value === undefined) absent.add(key)
    else Object.defineProperty(target, key, dataProperty(givenMember(mock, spec, key, given.value)))
  }
  return mock
}

function dataProperty(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true }
}

function isConfigured(member: object): boolean {
  const behaviour = behaviourIn(currentScope(), coreOf(member)!)
  if (behaviour && behaviour.answers.length + behaviour.rules.length + behaviour.expectations.length > 0)
    return true
  return isMockObject(member) && Object.keys(member).length > 0
}

const PRESERVED = new ScopeKey('preserved-members', () => new Map<object, Set<PropertyKey>>())

/** What a test assigns to an outer scope's mock ends with that test. Our own patches undo themselves. */
function beforeChange(mock: object, target: object, { scope: home, name }: MockSpec, key: PropertyKey): true {
  if (activity.entry) return true
  return inside(beforeChange, () => {
    const run = currentScope()?.run
    if (!run || run === home.run || run.closed || isPatched(mock, key)) return true
    const preserved = PRESERVED.own(run).get(target) ?? new Set<PropertyKey>()
    if (!preserved.has(key)) preserveProperty(run, target, key, () => `${name}.${String(key)}`)
    PRESERVED.own(run).set(target, preserved.add(key))
    return true
  })
}

function nestedSpec(mock: object, spec: MockSpec, key: PropertyKey, members?: object): MockSpec {
  return { ...spec, name: `${spec.name}.${String(key)}`, members, prototype: undefined, parent: mock }
}

function createMember(mock: object, spec: MockSpec, key: PropertyKey, members?: object): AnyFunction {
  const nested = nestedSpec(mock, spec, key, members)
  return createDouble({
    scope: spec.scope,
    name: () => nested.name,
    fallback: spec.fallback,
    holder: mock,
    otherwise: spec.otherwise,
    madeIn: spec.madeIn,
    model: spec.prototype && findDescriptor(spec.prototype, key)!.value,
    wrap: spec.deep ? (fn) => withMembers(fn, nested) : undefined,
  }).fn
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

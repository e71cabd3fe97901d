import { inside } from '../../host/activity'
import { host } from '../../host/host'
import { ownMembers } from '../../host/members'
import { isNativeMock, type NativeMock } from '../../host/native-mock'
import { shared } from '../../host/shared'
import { isMockObject, isReference, lineage, type Fields } from '../../host/values'
import { callees } from '../../ledger/record'
import { memberName } from '../../patch/target-name'
import { misuse } from '../../report/errors'
import { checkValue } from '../../report/options'
import { print } from '../../report/print'
import { here } from '../../report/site'
import { patchingScope } from '../../scope/current'
import { allOrNothing } from '../../scope/lifecycle'
import { coreOf } from '../behaviour'
import { isOwnName } from '../double-methods'
import type { Mocked } from '../types'
import { answerFor } from './attachment'

/**
 * Gives the double that answers for one of the runner's mocks until the scope ends. Given a mocked module, a
 * prototype or an object, it does that for every mock in it.
 *
 * @example
 * vi.mock('./mailer')
 * mocked(send).when('kim').resolves(receipt)
 * mocked(Client.prototype).close.expects()
 */
export function mocked<T extends object>(value: T): Mocked<T>
export function mocked(value: object): unknown {
  return inside(mocked, () => {
    checkValue('mocked()', 'the argument', value, ['a mocked function, module or object', isReference])
    if (isMockObject(value) || views.has(value) || coreOf(value)?.fn === value) return value
    const site = here(1)
    const spelling = (): string => memberName({}, '', { form: 'whole', site })().slice(0, -1)
    const found = findMocks(value)
    if (!found.leadsToMock.has(value) || (typeof value === 'function' && !found.natives.size))
      throw notMocked(value, spelling())
    const scope = patchingScope('mocked()')
    const viewOf = viewer(found.leadsToMock)
    allOrNothing(scope, () => {
      for (const [native, { holder, path }] of found.natives)
        answerFor(scope, native, { holder, viewOf, name: lazyName(native, path, spelling) })
    })
    return viewOf(value)
  })
}

interface Found {
  readonly natives: Map<NativeMock, { holder: object | undefined; path: readonly string[] }>
  /** The mocks and doubles, and every object through which one can be reached. */
  readonly leadsToMock: Set<object>
}

/** Goes breadth first, so that each mock is named by its shortest path. It runs no getter but a module's. */
function findMocks(root: object): Found {
  const natives: Found['natives'] = new Map()
  const places = new Map<object, { holders: object[]; path: string[] }>([[root, { holders: [], path: [] }]])
  const leadsToMock = new Set<object>()
  for (const [object, { holders, path }] of places) {
    if (isNativeMock(object)) natives.set(object, { holder: holders[0], path })
    if (isNativeMock(object) || callees.has(object) || isMockObject(object)) leadsToMock.add(object)
    if (!isNativeMock(object) && leadsToMock.has(object)) continue
    for (const [key, { value }] of lineage(object).flatMap(ownMembers)) {
      if (!mayHoldMocks(value) || key === 'constructor' || (isNativeMock(object) && isMachinery(key)))
        continue
      if (!places.has(value)) places.set(value, { holders: [], path: [...path, String(key)] })
      places.get(value)!.holders.push(object)
    }
  }
  for (const object of leadsToMock) for (const holder of places.get(object)!.holders) leadsToMock.add(holder)
  return { natives, leadsToMock }
}

function mayHoldMocks(value: unknown): value is object {
  return isReference(value) && value !== globalThis && !ArrayBuffer.isView(value)
}

function isMachinery(key: PropertyKey): boolean {
  return isOwnName(key) || key === '_protoImpl'
}

const views = shared('mocked-views', () => new WeakSet<object>())

/** Gives a native mock's double, a view of an object that leads to one, and anything else as it is. */
function viewer(leadsToMock: ReadonlySet<object>): (value: unknown) => unknown {
  const made = new Map<object, object>()
  const viewOf = (value: unknown): unknown => {
    if (!leadsToMock.has(value as object) || isMockObject(value)) return value
    const source = value as object
    if (callees.has(source) || isNativeMock(source)) return callees.get(source)?.fn ?? source
    if (!made.has(source)) views.add(made.set(source, createView(source, viewOf)).get(source)!)
    return made.get(source)
  }
  return viewOf
}

function createView(source: object, viewOf: (value: unknown) => unknown): object {
  // A stand-in as the target, since a proxy may not give other values for a frozen object's members.
  const target = typeof source === 'function' ? source.bind(undefined) : Array.isArray(source) ? [] : {}
  return new Proxy(target, {
    // Vitest throws for an export that a factory lacks, and `await` and the runner's printer ask for some.
    get: (_, key) => (key in source ? viewOf((source as Fields)[key]) : undefined),
    set: (_, key, value) => Reflect.set(source, key, value),
    has: (_, key) => key in source,
    ownKeys: () => Reflect.ownKeys(source),
    getPrototypeOf: () => Reflect.getPrototypeOf(source),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(source, key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(source, key),
    getOwnPropertyDescriptor(_, key) {
      const found = Reflect.getOwnPropertyDescriptor(source, key)
      return found && { ...found, configurable: !(Array.isArray(source) && key === 'length') }
    },
  })
}

/** The names that the runners give a mock that has none. */
const UNNAMED = ['', 'jest.fn()', 'vi.fn()', 'spy', 'Mock', 'mockConstructor']

/** The name that the user gave the mock, or else the way that the test spells it, such as `mailer.send` or `Client#close`. */
function lazyName(native: NativeMock, path: readonly string[], spelling: () => string): () => string {
  const given = native.getMockName()
  let name: string | undefined = UNNAMED.includes(given) || given === native.name ? undefined : given
  const own = UNNAMED.includes(native.name) ? 'mocked function' : native.name
  return () => (name ??= [spelling(), ...path].filter(Boolean).join('.').replace('.prototype.', '#') || own)
}

function notMocked(value: object, spelling: string): Error {
  const subject = spelling || print(value)
  const line = `${host.runner?.name === 'Vitest' ? 'vi' : 'jest'}.mock('./path/to/module')`
  return misuse(
    `mocked(): ${subject} ${typeof value === 'function' ? 'is the real function, not' : 'has no member that is'} one of the runner's mocks.\n` +
      `Is this line missing at the top of the test file?\n\n  ${line}\n\n` +
      "To replace a method of a real object, use stub(object, 'method') instead.",
  )
}

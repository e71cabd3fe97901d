import { compareMocksByIdentity } from '../../arguments/equality'
import { inside } from '../../host/activity'
import { isObject, isPlainObject } from '../../host/values'
import { misuse } from '../../report/errors'
import { ANYTHING, BOOLEAN, checkOptions, checkValue, TEXT } from '../../report/options'
import { print } from '../../report/print'
import { declaringScope, describeBody } from '../../scope/current'
import type { ClassOf, DeepMembers, DeepMock, FakeOptions, Members, Mock } from '../types'
import { createMockObject, type MockSpec } from './mock-object'

/** Reads `(nameOrClass?, members?, options?)`, where the first may be left out. */
function create(kind: 'mock' | 'fake' | 'deepMock', args: unknown[]): object {
  const where = `${kind}()`
  const [first, members, options] = isObject(args[0]) ? [undefined, ...args] : args
  const Class = typeof first === 'function' && kind !== 'deepMock' ? first : undefined
  if (Class && !isObject(Class.prototype))
    throw misuse(`${where}: ${print(Class)} is not a class. For a function, use stub() or spy(fn).`)
  if (!Class && first !== undefined) checkValue(where, 'the name', first, TEXT)
  if (members !== undefined && !isPlainObject(members)) {
    throw misuse(
      `${where}: the members must be an object literal, but they are ${print(members)}. To watch a real object, use spyAll(object).`,
    )
  }
  if (kind === 'fake') checkOptions(where, options, { otherwise: ANYTHING, chain: BOOLEAN })
  else if (options !== undefined)
    throw misuse(`${where} takes no options. For a default answer, use fake(name, members, { otherwise }).`)

  const { otherwise, chain } = (options ?? {}) as FakeOptions
  if (chain && otherwise !== undefined)
    throw misuse(
      `${where}: { chain } and { otherwise } both say what a method with no answer gives. Choose one.`,
    )

  const spec: MockSpec = {
    scope: declaringScope(where),
    name: (Class ? Class.name : (first as string | undefined)) || (kind === 'fake' ? 'fake' : 'mock'),
    fallback: kind === 'fake' ? 'lenient' : 'strict',
    madeIn: describeBody(),
    members,
    prototype: Class?.prototype,
    otherwise,
    chain,
    deep: kind === 'deepMock',
  }
  compareMocksByIdentity()
  return createMockObject(spec)
}

/**
 * A strict object, from an interface or a class: a call with no answer or expectation fails the test.
 *
 * @example
 * const gateway = mock<Gateway>('gateway')
 * gateway.authorize.expects(100).resolves('auth_1')
 */
export function mock<T extends object>(Class: ClassOf<T>, members?: NoInfer<Members<T>>): Mock<T>
// With no type argument, `T` comes from where the mock is going if it can, and else from the members.
export function mock<T extends object = never>(name: string, members: NoInfer<Members<T>>): Mock<T>
export function mock<T extends object = never>(members: NoInfer<Members<T>>): Mock<T>
export function mock<T extends object>(name?: string, members?: Members<T>): Mock<T>
export function mock<T extends object>(members: Members<T>): Mock<T>
export function mock(...args: unknown[]): object {
  return inside(mock, () => create('mock', args))
}

/**
 * A lenient object: methods that are not among `members` answer `otherwise`.
 *
 * @example
 * const users = fake<UserRepository>({ find: async (id) => ({ id, name: 'Kim' }) })
 */
export function fake<T extends object>(
  Class: ClassOf<T>,
  members?: NoInfer<Members<T>>,
  options?: FakeOptions,
): Mock<T>
export function fake<T extends object = never>(
  name: string,
  members: NoInfer<Members<T>>,
  options?: FakeOptions,
): Mock<T>
export function fake<T extends object = never>(members: NoInfer<Members<T>>, options?: FakeOptions): Mock<T>
export function fake<T extends object>(name?: string, members?: Members<T>, options?: FakeOptions): Mock<T>
export function fake<T extends object>(members: Members<T>, options?: FakeOptions): Mock<T>
export function fake(...args: unknown[]): object {
  return inside(fake, () => create('fake', args))
}

/**
 * A strict object whose members nest on demand.
 *
 * @example
 * const db = deepMock<PrismaClient>('db')
 * db.user.findMany.resolves([])
 */
export function deepMock<T extends object>(name?: string, members?: DeepMembers<T>): DeepMock<T>
export function deepMock<T extends object>(members: DeepMembers<T>): DeepMock<T>
export function deepMock(...args: unknown[]): object {
  return inside(deepMock, () => create('deepMock', args))
}

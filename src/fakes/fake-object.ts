import { compareMocksByIdentity } from '../arguments/equality'
import { createDouble } from '../doubles/create'
import { ScopedProperties } from '../doubles/scoped-properties'
import { inside } from '../host/activity'
import { mockObjects } from '../host/values'
import { checkReadable } from '../ledger/gate'
import { messageOf } from '../report/errors'
import { currentScope } from '../scope/current'
import { violation } from '../scope/problems'
import { chainOf, type Scope } from '../scope/scope'

export interface FakeSpec {
  readonly home: Scope
  readonly name: string
  /** Each is given the scope of the call, then its arguments. */
  readonly methods: Record<string, (scope: Scope, ...args: never[]) => unknown>
  readonly getters: Record<string, (scope: Scope) => unknown>
}

/**
 * The scope that a call counts for. If the fake is used beyond the scope that made it, the call stays out of the
 * running test.
 */
export function scopeOfUse(home: Scope): Scope {
  const scope = currentScope()
  return chainOf(scope).includes(home) ? scope! : home
}

/**
 * The scope whose events or jobs an assertion reads. That is always the running test, even if an earlier one made the
 * fake.
 */
export function scopeOfRead(where: string, fake: object, home: Scope): Scope {
  checkReadable(where, { named: new Set([fake]), natives: [], covers: ({ holder }) => holder === fake })
  return currentScope() ?? home
}

/** An object whose methods are spies over the given ones, so that they take answers and expectations too. */
export function createFake({ home, name, methods, getters }: FakeSpec): object {
  const prototype = {}
  // The getters are hidden from listing, since Jest's diff reads every one that it finds, and reading `failed`
  // excuses the failures.
  const members: object = Object.create(new Proxy(prototype, { ownKeys: () => [] }))
  const properties = new ScopedProperties(members, () => name, home)
  const fake: object = new Proxy(members, {
    ...properties.traps(() => fake),
    get: (_, key, receiver) => properties.get(key, receiver),
  })
  for (const [key, method] of Object.entries(methods)) {
    const real = (...args: never[]): unknown => inside(double.entry, () => method(scopeOfUse(home), ...args))
    const double = createDouble({
      scope: home,
      name: () => `${name}.${key}`,
      fallback: 'real',
      holder: fake,
      real: () => real,
    })
    Object.assign(members, { [key]: double.fn })
  }
  // On the prototype: printing, comparing or spreading the object must not count as reading `failed`.
  for (const [key, getter] of Object.entries(getters)) {
    const get = (): unknown => inside(get, () => getter(scopeOfRead(`${name}.${key}`, fake, home)))
    Object.defineProperty(prototype, key, { get, configurable: true })
  }
  mockObjects.set(fake, { name })
  compareMocksByIdentity()
  return fake
}

/** Checks the arguments that the code under test gave. It may catch the error, so the scope remembers it. */
export function strictly<T>(scope: Scope, check: () => T): T {
  try {
    return check()
  } catch (error) {
    throw violation(scope, { message: messageOf(error) })
  }
}

/** The scope that holds what a test has done with a fake: the test, or the block that made the fake. */
export function keeperOf(home: Scope, scope: Scope): Scope {
  return scope.run === home.run ? home : scope.run
}

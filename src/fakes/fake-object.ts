import { inside } from '../host/activity'
import { createDouble } from '../doubles/create'
import { compareMocksByIdentity } from '../arguments/equality'
import { messageOf } from '../report/errors'
import { currentScope } from '../scope/current'
import { violation } from '../scope/problems'
import { chainOf, type Scope } from '../scope/scope'
import { mockObjects } from '../host/values'

export interface FakeSpec {
  readonly home: Scope
  readonly name: string
  /** Each is given the scope of the call, then its arguments. */
  readonly methods: Record<string, (scope: Scope, ...args: never[]) => unknown>
  readonly getters: Record<string, (scope: Scope) => unknown>
}

/** As for any double: beyond the scope that made it, a use is late, and stays out of the running test. */
export function scopeOfUse(home: Scope): Scope {
  const scope = currentScope()
  return chainOf(scope).includes(home) ? scope! : home
}

/** An object whose methods are spies over the given ones, so that they take answers and expectations too. */
export function createFake({ home, name, methods, getters }: FakeSpec): object {
  const prototype = {}
  // Jest's diff reads every getter that it can list, inherited ones too.
  const fake: object = Object.create(new Proxy(prototype, { ownKeys: () => [] }))
  for (const [key, method] of Object.entries(methods)) {
    const real = (...args: never[]): unknown => inside(double.fn, () => method(scopeOfUse(home), ...args))
    const double = createDouble({
      scope: home,
      name: () => `${name}.${key}`,
      fallback: 'real',
      holder: fake,
      real: () => real,
    })
    Object.assign(fake, { [key]: double.fn })
  }
  // On the prototype: printing, comparing or spreading the object must not count as reading `failed`.
  for (const [key, getter] of Object.entries(getters)) {
    const get = (): unknown => inside(get, () => getter(scopeOfUse(home)))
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

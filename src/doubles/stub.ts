import type { Callable } from '../arguments/types'
import { inside } from '../host/activity'
import { isModule } from '../host/members'
import { findDescriptor, lineage, type AnyFunction, type Fields } from '../host/values'
import { spellingOf } from '../patch/target-name'
import { misuse } from '../report/errors'
import { checkValue, KEY, oneOf, TARGET, TEXT } from '../report/options'
import { print } from '../report/print'
import { here } from '../report/site'
import { currentScope, declaringScope, patchingScope } from '../scope/current'
import { allOrNothing } from '../scope/lifecycle'
import { addAnswer } from './answers/answer-methods'
import { callingThrough, running } from './answers/responses'
import { behaviourIn, coreOf, editBehaviour, type DoubleCore } from './behaviour'
import { createDouble } from './create'
import type { Accessor, Member } from './member'
import { doubleAt, ownerOfStatics } from './patch-member'
import type { Double, MethodKey, Mock, StubEntries, StubsOf } from './types'
import { watchStub } from './unused'

/** Patches all the members or none, and then has each run the real thing or not. */
function patchAll(where: string, members: readonly Member[]): DoubleCore[] {
  for (const { target, key, accessor } of members) {
    checkValue(where, 'the target', target, TARGET)
    checkValue(where, 'the key', key, KEY)
    if (accessor !== undefined) checkValue(where, 'the third argument', accessor, oneOf('get', 'set'))
  }
  const scope = patchingScope(where)
  const doubles = allOrNothing(scope, () => members.map((member) => doubleAt(scope, member)))
  doubles.forEach((double, i) => {
    const behaviour = editBehaviour(double, where, scope)
    const isSpy = members[i]!.verb === 'spy on'
    // A mock's member has no real function, and stays as strict as it was.
    if (double.real) behaviour.fallback = isSpy ? 'real' : 'nothing'
    if (isSpy) return
    behaviour.answers = behaviour.answers.filter(({ owner, respond }) => owner || respond !== callingThrough)
    watchStub(scope, double)
  })
  return doubles
}

function patchOne(
  where: string,
  verb: Member['verb'],
  [target, key, accessor]: [unknown?, PropertyKey?, Accessor?],
): AnyFunction {
  const spelling = spellingOf(target, 'member')
  return patchAll(where, [{ verb, target: target as object, key: key!, accessor, spelling }])[0]!.fn
}

/**
 * Replaces a method, a class or one half of an accessor until the scope ends. The real one does not run.
 * With no target, it makes a free-standing function.
 *
 * @example
 * stub(Payments, 'capture').resolves({ id: 'pay_1' })
 * const onDone = stub<(id: string) => void>('onDone')
 */
export function stub<F extends Callable = AnyFunction>(name?: string): Double<F>
export function stub<T extends object, K extends MethodKey<T>>(target: T, key: K): Double<NonNullable<T[K]>>
export function stub<T extends object, K extends keyof T>(
  target: T,
  key: K,
  accessor: 'get',
): Double<() => T[K]>
export function stub<T extends object, K extends keyof T>(
  target: T,
  key: K,
  accessor: 'set',
): Double<(value: T[K]) => void>
export function stub(...args: [unknown?, PropertyKey?, Accessor?]): unknown {
  return inside(stub, () => {
    if (args.length > 1) return patchOne('stub()', 'stub', args)
    const [target] = args
    if (target !== undefined && typeof target !== 'string') {
      const hint =
        typeof target === 'function'
          ? 'To wrap a function, use spy(fn)'
          : "Name the method, as in stub(object, 'method')"
      throw misuse(`stub(): a single argument is the new stub's name, but it is ${print(target)}. ${hint}.`)
    }
    if (target !== undefined) checkValue('stub()', 'the name', target, TEXT)
    const scope = declaringScope('stub()')
    const double = createDouble({ scope, name: () => target ?? 'stub', fallback: 'nothing' })
    watchStub(scope, double)
    return double.fn
  })
}

/**
 * Watches a method, a class or one half of an accessor until the scope ends. The real one runs until told
 * otherwise. Given only a function, it wraps that.
 *
 * @example
 * const log = spy(audit, 'log')
 */
export function spy<F extends Callable>(fn: F): Double<F>
export function spy<T extends object, K extends MethodKey<T>>(target: T, key: K): Double<NonNullable<T[K]>>
export function spy<T extends object, K extends keyof T>(
  target: T,
  key: K,
  accessor: 'get',
): Double<() => T[K]>
export function spy<T extends object, K extends keyof T>(
  target: T,
  key: K,
  accessor: 'set',
): Double<(value: T[K]) => void>
export function spy(...args: [unknown, PropertyKey?, Accessor?]): unknown {
  return inside(spy, () => {
    if (args.length > 1) return patchOne('spy()', 'spy on', args)
    const [target] = args
    if (typeof target !== 'function') {
      throw misuse(
        `spy(): a single argument is the function to wrap, but it is ${print(target)}.\n` +
          "Use spy(object, 'method') or spyAll(object) for methods, and stub() for a function that does nothing.",
      )
    }
    const model = target as AnyFunction
    const name = (): string => (typeof model.name === 'string' && model.name) || 'spy'
    return createDouble({ scope: declaringScope('spy()'), name, fallback: 'real', model, real: () => model })
      .fn
  })
}

/**
 * Spies on every method of a real object, inherited ones too, and returns the object.
 *
 * @example
 * const repository = spyAll(new UserRepository(db))
 */
export function spyAll<T extends object>(object: T): Mock<T> {
  return inside(spyAll, () => {
    checkValue('spyAll()', 'the argument', object, TARGET)
    // Getters are left alone, except a module's, which are its exports.
    const owner = ownerOfStatics(object)
    const hasExports = isModule(owner)
    const isMethod = (key: PropertyKey): boolean =>
      key !== 'constructor' &&
      typeof (hasExports ? (owner as Fields)[key] : findDescriptor(owner, key)?.value) === 'function'
    const keys = [...new Set(lineage(owner).flatMap((link) => Reflect.ownKeys(link)))].filter(isMethod)
    if (keys.length === 0) {
      throw misuse(
        `spyAll(): ${print(object)} has no methods to spy on. If it makes them on demand, name each: spy(object, 'method').`,
      )
    }
    const spelling = spellingOf(object, 'whole')
    // What the test has stubbed by name must not start running because of a blanket spy.
    const isUnclaimed = (key: PropertyKey): boolean => {
      const double = coreOf(Object.getOwnPropertyDescriptor(object, key)?.value)
      return !double || behaviourIn(currentScope(), double)?.restored !== false
    }
    patchAll(
      'spyAll()',
      keys.filter(isUnclaimed).map((key) => ({ verb: 'spy on', target: object, key, spelling })),
    )
    return object as Mock<T>
  })
}

/**
 * Makes several stubs, all or none, and returns them. A third item is the answer: returned as it is, or called
 * if it is a function.
 *
 * @example
 * const [sms, cache] = stubAll([Sms, 'send'], [Cache, 'get', 'hit'])
 */
export function stubAll<const Entries extends readonly (readonly [object, PropertyKey, unknown?])[]>(
  ...entries: Entries & StubEntries<Entries>
): StubsOf<Entries>
export function stubAll(...entries: (readonly [object, PropertyKey, unknown?])[]): unknown {
  return inside(stubAll, () => {
    const isEntry = (entry: unknown): boolean =>
      Array.isArray(entry) && (entry.length === 2 || entry.length === 3)
    entries.forEach((entry, i) =>
      checkValue('stubAll()', `item ${i + 1}`, entry, [
        "[target, 'key'] or [target, 'key', answer]",
        isEntry,
      ]),
    )
    const site = here(1)
    const members = entries.map(([target, key], i): Member => {
      const occurrence = entries.slice(0, i).filter((earlier) => earlier[1] === key).length
      return { verb: 'stub', target, key, spelling: { form: 'list', occurrence, site } }
    })
    return patchAll('stubAll()', members).map((double, i) => {
      const answer = entries[i]![2]
      const respond = typeof answer === 'function' ? running(answer as AnyFunction) : (): unknown => answer
      if (entries[i]!.length === 3)
        addAnswer({ double, owner: undefined }, 'stubAll', undefined, () => respond)
      return double.fn
    })
  })
}

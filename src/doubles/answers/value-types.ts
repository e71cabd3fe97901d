// Which answers a double accepts. `S` is always a union: the signatures that a call may be to, and the function's traits.
import type { Secondary } from '../../arguments/call-types'
import type { AnySignatureOf, Doubt, Plain } from '../../arguments/overloads'
import type { Callable, Opaque, Signature, SignatureOf } from '../../arguments/types'

/** A fact about the function. It adds no arguments and no result to the union that it is in. */
interface Trait<Name> extends Signature<never, never> {
  secondary: true
  trait: Name
}

type AsTraits<Name> = Name extends unknown ? Trait<Name> : never

type ClassTrait<F> = F extends abstract new (...args: never) => unknown
  ? 'class'
  : F extends (...args: never) => unknown
    ? never
    : 'class'

export type Traits<F> = AsTraits<Doubt<F> | ClassTrait<F>>

/** `S` for a call of which nothing is known. */
export type AllCalls<F> =
  false extends Plain<F>
    ? SignatureOf<F> | Secondary<Exclude<AnySignatureOf<F>, SignatureOf<F>>> | Traits<F>
    : SignatureOf<F>

/** The signatures that give an implementation's parameters their types. */
export type Primary<S extends Signature> = Exclude<S, { secondary: true }>

/**
 * A generic's result, without the parts in which one type argument is not a case of another: the parameters of its
 * methods, and methods that are named by a type argument, as a logger's levels are.
 */
type AnyInstance<T> = unknown extends T
  ? unknown
  : T extends (...args: never) => infer Result
    ? (...args: never) => Result extends object ? object : Result
    : T extends Opaque | Callable
      ? T
      : T extends Promise<infer Value>
        ? Promise<AnyInstance<Value>>
        : T extends readonly unknown[]
          ? { [I in keyof T]: AnyInstance<T[I]> }
          : T extends object
            ? object & {
                [K in keyof T as string extends K ? (T[K] extends Callable ? never : K) : K]: AnyInstance<
                  T[K]
                >
              }
            : T

/** What is accepted besides a `Value`, where the signatures do not tell all that the function can give. */
export type Leeway<S, Value> = S extends { trait: 'unread' }
  ? unknown
  : S extends { trait: 'generic' }
    ? AnyInstance<Value>
    : never

export type Answer<S extends Signature> = S['result'] | Leeway<S, S['result']>

export type Resolved<Result> = unknown extends Result
  ? Result
  : Result extends PromiseLike<infer Value>
    ? Value
    : never

/** `Then` for a function that can give a promise, and otherwise something that nothing is assignable to. */
export type IfAsync<S extends Signature, Then> = unknown extends S['result'] | Leeway<S, never>
  ? Then
  : [Extract<S['result'], PromiseLike<unknown>>] extends [never]
    ? never
    : Then

/** One function for all the overloads. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a signature does not say what `this` will be
export type AnyImplementation<S extends Signature> = (this: any, ...args: Primary<S>['args']) => S['result']

/** A function for any one of the overloads, or a class in the place of a class. */
export type Implementation<S extends Signature> =
  | Taking<ParameterLists<S>, Answer<S>>
  | ([Extract<S, { trait: 'class' }>] extends [never] ? never : ClassTaking<ParameterLists<S>, Answer<S>>)
  | (unknown extends S['result'] ? ClassTaking<ParameterLists<S>, unknown> : never)

/** Each list is wrapped, so that `never`, for parameters that cannot be known, stays in the union. */
type ParameterLists<S extends Signature> = S extends { trait: infer Name }
  ? Name extends 'class'
    ? never
    : [never]
  : Wrapped<S['args']>

type Wrapped<Args> = Args extends unknown ? [Args] : never

type Taking<Lists, Result> = Lists extends [infer Args extends unknown[]]
  ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as above
    (this: any, ...args: Args) => Result
  : never

type ClassTaking<Lists, Instance> = Lists extends [infer Args extends unknown[]]
  ? new (...args: Args) => Instance
  : never

/** All of a callback's arguments, or the error alone. */
export type CallbackArguments<S extends Signature> =
  ArgumentsOfCallback<S['args'][number], S> | (unknown extends Leeway<S, never> ? unknown[] : never)

type ArgumentsOfCallback<Argument, S> = unknown extends Argument
  ? unknown[]
  : Argument extends (...args: infer Args) => unknown
    ? Args | [Args[0]] | Extract<Leeway<S, Args>, unknown[]>
    : never

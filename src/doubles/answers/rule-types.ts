// Rules and expectations, and the signatures of `when` and `expects`, which start them.
import type {
  Argument,
  HasOneSignature,
  Meant,
  OverloadPattern,
  Remaining,
  RemainingOfPlain,
} from '../../arguments/call-types'
import type { AnySignatureOf, Plain, Signature, SignatureList, SignatureOf } from '../../arguments/overloads'
import type { ArgumentPattern, Callable, ClosedPattern } from '../../arguments/types'
import type { AnyFunction } from '../../host/values'
import type {
  AllCalls,
  AnyImplementation,
  CallbackArguments,
  IfAsync,
  Implementation,
  Leeway,
  Resolved,
  Traits,
} from './value-types'

export interface AnswerOptions {
  /** Answers only this many calls. */
  times?: number
  /** Answers only this call, counted from 1 among this test's calls to the double or rule. */
  onCall?: number
  /** Holds an async answer back by this many milliseconds, on the fake clock if there is one. */
  delay?: number
}

export type LimitOptions = Omit<AnswerOptions, 'delay'>

/** The value may be left out where `undefined` would do. */
type ValueThenOptions<Value, Options> = undefined extends Value
  ? [value?: Value, options?: Options]
  : [value: Value, options?: Options]

/**
 * The same for an answer that needs `Leeway`. Inferring it as `Given` lets it have further fields. Where there is no leeway,
 * the options are required, so that a wrong value alone gets one error and not two.
 */
type GivenThenOptions<S, Value, Given, Options> = [Leeway<S, Value>] extends [never]
  ? [value: Value, options: Options]
  : unknown extends Leeway<S, Value>
    ? [value?: Value | Given, options?: Options]
    : [value: Value | Given, options?: Options]

/** Each returns what it was called on. Limited answers go first, oldest first; then the newest unlimited one. */
export interface Answers<S extends Signature> {
  /** @example stub(geo, 'taxRate').returns(0.06) */
  returns<Given extends Leeway<S, S['result']> = never>(
    ...args: GivenThenOptions<S, S['result'], Given, LimitOptions>
  ): this
  /** @example stub(geo, 'taxRate').returns(0.06) */
  returns(...args: ValueThenOptions<S['result'], LimitOptions>): this
  /** @example stub(api, 'load').resolves(user, { delay: 100 }) */
  resolves<Given extends Leeway<S, Resolved<S['result']>> = never>(
    ...args: GivenThenOptions<S, Resolved<S['result']>, Given, AnswerOptions>
  ): this
  /** @example stub(api, 'load').resolves(user, { delay: 100 }) */
  resolves(...args: ValueThenOptions<Resolved<S['result']>, AnswerOptions>): this
  /** @example stub(disk, 'write').throws(new Error('full'), { onCall: 2 }) */
  throws(error: unknown, options?: LimitOptions): this
  /** @example stub(api, 'load').rejects(new Error('down'), { times: 2 }).resolves(user) */
  rejects(error: IfAsync<S, unknown>, options?: AnswerOptions): this
  /** @example stub(prices, 'of').does((sku) => sku.length) */
  does(fn: AnyImplementation<S>, options?: AnswerOptions): this
  does(fn: Implementation<S>, options?: AnswerOptions): this
  /** Runs the real function. */
  callsThrough(options?: AnswerOptions): this
  /** Calls the last function argument with these arguments, asynchronously. @example read.callsBack([null, 'text']) */
  callsBack(args?: CallbackArguments<S>, options?: AnswerOptions): this
  /** Stays pending until an `AbortSignal` among the arguments, or in an argument's `signal`, aborts. */
  hangs(options?: LimitOptions): this
}

/** The answers for calls with certain arguments. */
export interface Rule<F, S extends Signature = AllCalls<F>> extends Answers<S> {
  /** Starts another rule on the same double. */
  when: When<F>
}

export interface AnyExpectation {
  times(n: number): unknown
}

/** A call that must be made once, unless told otherwise. It is verified when its scope ends. */
export interface Expectation<S extends Signature = SignatureOf<AnyFunction>> extends Answers<S> {
  times(n: number): this
  atLeast(n: number): this
  atMost(n: number): this
  never(): this
}

export type When<F> = Starter<F, 'rule'>

export type Expects<F> = Starter<F, 'expectation'> & (() => { never(): Expectation })

type Kind = 'rule' | 'expectation'

type Started<F, K extends Kind, S extends Signature> = K extends 'rule' ? Rule<F, S> : Expectation<S>

type IsSame<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

type Starter<F, K extends Kind, Whole = F> = F extends Callable
  ? IsSame<F, AnyFunction> extends true
    ? Untyped<K>
    : IsSame<F, Whole> extends false
      ? // One of a union, as from `stub(console, level)`. A union of overloaded generics could not be called.
        (...args: ArgumentPattern<AnySignatureOf<F>['args']>) => Started<F, K, AllCalls<F>>
      : Plain<F> extends infer S extends Signature
        ? OneSignature<F, K, S>
        : HasOneSignature<F> extends true
          ? OneSignature<F, K, AllCalls<F>>
          : EachOverload<F, K, SignatureList<F>>
  : Untyped<K>

/** The `when` and `expects` of every double are assignable to this, which is what lets a bare `Double` take them all. */
type Untyped<K extends Kind> = (
  ...args: Parameters<AnyFunction>
) => Started<AnyFunction, K, AllCalls<AnyFunction>>

interface OneSignature<F, K extends Kind, S extends Signature> {
  (...args: ClosedPattern<S['args']>): Started<F, K, S>
  <Given extends Argument[] = never>(...args: RemainingOfPlain<S['args'], Given>): Started<F, K, S>
}

/** The signatures are tried in this order: every `Hinting`, then `Choosing`, then every `Exact`. */
type EachOverload<F, K extends Kind, List, Last = unknown> = List extends [
  infer S extends Signature,
  ...infer Rest,
]
  ? Hinting<F, K, S> & EachOverload<F, K, Rest, Last & Exact<F, K, S>>
  : Choosing<F, K> & Last

type Hinting<F, K extends Kind, S extends Signature> = (
  ...args: OverloadPattern<F, S['args']>
) => Started<F, K, S | Traits<F>>

type Choosing<F, K extends Kind> = <Given extends Argument[] = never>(
  ...args: Remaining<F, Given>
) => Started<F, K, MeantOrAll<F, Meant<F, Given>>>

type MeantOrAll<F, S extends Signature> = [S] extends [never] ? AllCalls<F> : S | Traits<F>

/** For arguments whose type is a type parameter, about which `Choosing` can find out nothing. It also words the error. */
type Exact<F, K extends Kind, S extends Signature> = (
  ...args: ClosedPattern<S['args']>
) => Started<F, K, S | Traits<F>>

import type {
  Argument,
  HasOneSignature,
  Meant,
  OverloadPattern,
  Remaining,
  RemainingOfPlain,
} from '../arguments/call-types'
import type { Plain, SignatureList } from '../arguments/overloads'
import type { Callable, ClosedPattern, Opaque, Signature, SignatureOf } from '../arguments/types'
import type {
  AllCalls,
  Answer,
  AnyImplementation,
  CallbackArguments,
  IfAsync,
  Implementation,
  Leeway,
  Primary,
  Resolved,
  Traits,
} from './answers/types'
import type { Restorable } from '../scope/disposal'
import type { AnyFunction } from '../host/values'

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
type ValueThenOptions<Value, Given, Options> = undefined extends Value
  ? [value?: Value | Given, options?: Options]
  : [value: Value | Given, options?: Options]

/** Each returns what it was called on. Limited answers go first, oldest first; then the newest unlimited one. */
export interface Answers<S extends Signature> {
  /** @example stub(geo, 'taxRate').returns(0.06) */
  returns<Given extends Leeway<S, S['result']> = never>(
    ...args: ValueThenOptions<S['result'], Given, LimitOptions>
  ): this
  /** @example stub(api, 'load').resolves(user, { delay: 100 }) */
  resolves<Given extends Leeway<S, Resolved<S['result']>> = never>(
    ...args: ValueThenOptions<Resolved<S['result']>, Given, AnswerOptions>
  ): this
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

type Kind = 'rule' | 'expectation'

type Started<F, K extends Kind, S extends Signature> = K extends 'rule' ? Rule<F, S> : Expectation<S>

/** `when` or `expects`: a signature for each overload, and a last one for `anyArgs` and whatever else none of those takes. */
type Starter<F, K extends Kind> = F extends unknown
  ? Plain<F> extends infer S extends Signature
    ? OneSignature<F, K, S>
    : HasOneSignature<F> extends true
      ? OneSignature<F, K, AllCalls<F>>
      : EachOverload<F, K, SignatureList<F>> & LastSignature<F, K>
  : never

interface OneSignature<F, K extends Kind, S extends Signature> {
  (...args: ClosedPattern<S['args']>): Started<F, K, S>
  <Given extends unknown[] = never>(...args: RemainingOfPlain<S['args'], Given>): Started<F, K, S>
}

type EachOverload<F, K extends Kind, List> = List extends [infer S extends Signature, ...infer Rest]
  ? ((...args: OverloadPattern<F, S['args']>) => Started<F, K, S | Traits<F>>) & EachOverload<F, K, Rest>
  : unknown

type LastSignature<F, K extends Kind> = <Given extends Argument[] = never>(
  ...args: Remaining<F, Given>
) => Started<F, K, MeantOrAll<F, Meant<F, Given>>>

type MeantOrAll<F, S extends Signature> = [S] extends [never] ? AllCalls<F> : S | Traits<F>

type When<F> = Starter<F, 'rule'>

type Expects<F> = Starter<F, 'expectation'> & (() => { never(): Expectation })

export interface MockResult {
  readonly type: 'return' | 'throw' | 'incomplete'
  readonly value: unknown
}

export interface MockSettledResult {
  readonly type: 'fulfilled' | 'rejected' | 'incomplete'
  readonly value: unknown
}

/** This test's calls, in the form that the runners' own mocks have. */
export interface MockState<Args extends unknown[] = unknown[]> {
  readonly calls: Args[]
  readonly lastCall: Args | undefined
  readonly results: MockResult[]
  readonly settledResults: MockSettledResult[]
  readonly contexts: unknown[]
  readonly instances: unknown[]
  readonly invocationCallOrder: number[]
}

/** The methods of `jest.fn` and `vi.fn`. */
export interface FamiliarMethods<S extends Signature> {
  readonly mock: MockState<Primary<S>['args']>
  getMockName(): string
  mockName(name: string): this
  mockReturnValue<Given extends Leeway<S, S['result']> = never>(value: S['result'] | Given): this
  mockReturnValueOnce<Given extends Leeway<S, S['result']> = never>(value: S['result'] | Given): this
  mockResolvedValue<Given extends Leeway<S, Resolved<S['result']>> = never>(
    value: Resolved<S['result']> | Given,
  ): this
  mockResolvedValueOnce<Given extends Leeway<S, Resolved<S['result']>> = never>(
    value: Resolved<S['result']> | Given,
  ): this
  mockRejectedValue(error: IfAsync<S, unknown>): this
  mockRejectedValueOnce(error: IfAsync<S, unknown>): this
  mockImplementation(fn?: AnyImplementation<S>): this
  mockImplementation(fn: Implementation<S>): this
  mockImplementationOnce(fn: AnyImplementation<S>): this
  mockImplementationOnce(fn: Implementation<S>): this
  getMockImplementation(): AnyImplementation<S> | undefined
  /** Answers with `fn` until the promise of `callback` settles. */
  withImplementation(fn: AnyImplementation<S>, callback: () => PromiseLike<unknown>): Promise<this>
  withImplementation(fn: Implementation<S>, callback: () => PromiseLike<unknown>): Promise<this>
  /** Answers with `fn` while `callback` runs. */
  withImplementation(fn: AnyImplementation<S>, callback: () => unknown): this
  withImplementation(fn: Implementation<S>, callback: () => unknown): this
  mockThrow(error: unknown): this
  mockThrowOnce(error: unknown): this
  mockReturnThis(): this
  mockClear(): this
  mockReset(): this
  mockRestore(): void
}

export interface DoubleMethods<F> extends Answers<AllCalls<F>>, FamiliarMethods<AllCalls<F>> {
  /** Answers for calls with these arguments. @example rate.when('90210').returns(0.095) */
  when: When<F>
  /** A call that must be made. @example gateway.capture.expects('auth_1').resolves(receipt) */
  expects: Expects<F>
  /** The name that messages and the timeline use. */
  named(name: string): this
}

/** A function or class that records its calls and answers as told. It fits wherever `F` does. */
export type Double<F = AnyFunction> = F & DoubleMethods<F> & Restorable & AsFunction<F>

/** Lets the double of a class be a bare `Double`, which is a function. Its `this` keeps it from being called as one. */
type AsFunction<F> = [F] extends [AnyFunction]
  ? unknown
  : (this: never, ...args: SignatureOf<F>['args']) => SignatureOf<F>['result']

export type MethodKey<T> = keyof T &
  keyof { [K in keyof T as NonNullable<T[K]> extends Callable ? K : never]: unknown }

/** An object whose methods are doubles. It fits wherever `T` does. */
export type Mock<T> = {
  [K in keyof T as NonNullable<T[K]> extends Callable ? K : never]-?: Double<NonNullable<T[K]>>
} & T

export type DeepMock<T> = {
  [K in keyof T as NonNullable<T[K]> extends object ? K : never]-?: NonNullable<T[K]> extends Callable
    ? Double<NonNullable<T[K]>> & DeepMock<NonNullable<T[K]>>
    : DeepMock<NonNullable<T[K]>>
} & T

/** What `mocked` gives: a function or class as its double, and the members of anything, at any depth, likewise. */
export type Mocked<T> = T extends { when: unknown; expects: unknown; mock: unknown }
  ? T
  : T extends Callable
    ? MockedMembers<T, FunctionKey> & Double<T>
    : // What the runners' `spyOn` gives is a function, but its type is not.
      T extends { mock: unknown; getMockImplementation(): infer Fn }
      ? Double<NonNullable<Fn>>
      : T extends Opaque | Promise<unknown>
        ? T
        : T extends readonly unknown[]
          ? { [I in keyof T]: Mocked<T[I]> }
          : T extends object
            ? MockedMembers<T, never> & T
            : T

/** What every function or mock has. */
type FunctionKey = keyof DoubleMethods<AnyFunction> | Exclude<keyof Callable, 'prototype'> | `mock${string}`

type MockedMembers<T, Skipped> = {
  [K in keyof T as K extends Skipped ? never : NonNullable<T[K]> extends Callable ? K : never]-?: Mocked<
    NonNullable<T[K]>
  >
} & {
  [K in keyof T as K extends Skipped ? never : NonNullable<T[K]> extends Callable ? never : K]: Mocked<T[K]>
}

/** A function becomes a double that runs it, `undefined` makes the member absent, and anything else is data. */
export type Members<T> = { [K in keyof T]?: T[K] | undefined }

export type DeepMembers<T> = {
  [K in keyof T]?:
    | T[K]
    | undefined
    | (NonNullable<T[K]> extends Callable
        ? never
        : NonNullable<T[K]> extends object
          ? DeepMembers<NonNullable<T[K]>>
          : never)
}

/** A class, even an abstract one or one with a private constructor. */
export type ClassOf<T> = Callable & { prototype: T }

export interface FakeOptions {
  /** What methods with no answer give. Default: `undefined`. */
  otherwise?: unknown
  /** Methods with no answer return the fake, as those of a query builder do. */
  chain?: boolean
}

type StubEntry<Entry> = Entry extends readonly [infer T, infer K, ...unknown[]]
  ? K extends MethodKey<T>
    ? readonly [T, K, (Answer<AllCalls<NonNullable<T[K]>>> | Implementation<AllCalls<NonNullable<T[K]>>>)?]
    : readonly [T, MethodKey<T>, unknown?]
  : never

export type StubEntries<Entries> = { [I in keyof Entries]: StubEntry<Entries[I]> }

export type StubsOf<Entries> = {
  -readonly [I in keyof Entries]: Entries[I] extends readonly [infer T, infer K, ...unknown[]]
    ? Double<NonNullable<T[K & keyof T]>>
    : never
}

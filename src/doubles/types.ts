import type {
  Callable,
  ClosedPattern,
  OpenPattern,
  Overloads,
  Signature,
  SignatureOf,
} from '../arguments/types'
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

type Resolved<Result> = unknown extends Result
  ? Result
  : Result extends PromiseLike<infer Value>
    ? Value
    : never

/** `Then` for a function that can give a promise, and otherwise something that nothing is assignable to. */
type IfAsync<Result, Then> = unknown extends Result
  ? Then
  : [Extract<Result, PromiseLike<unknown>>] extends [never]
    ? never
    : Then

/** The value may be left out where `undefined` would do. */
type ValueThenOptions<Value, Options> = undefined extends Value
  ? [value?: Value, options?: Options]
  : [value: Value, options?: Options]

type Implementation<S extends Signature> = S extends unknown ? (...args: S['args']) => S['result'] : never

/** One function for all the overloads. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a signature does not say what `this` will be
type AnyImplementation<S extends Signature> = (this: any, ...args: S['args']) => S['result']

/** All of a callback's arguments, or the error alone. */
type CallbackArguments<Argument> = unknown extends Argument
  ? unknown[]
  : Argument extends (...args: infer Args) => unknown
    ? Args | [Args[0]]
    : never

/** Each returns what it was called on. Limited answers go first, oldest first; then the newest unlimited one. */
export interface Answers<S extends Signature> {
  /** @example stub(geo, 'taxRate').returns(0.06) */
  returns(...args: ValueThenOptions<S['result'], LimitOptions>): this
  /** @example stub(api, 'load').resolves(user, { delay: 100 }) */
  resolves(...args: ValueThenOptions<Resolved<S['result']>, AnswerOptions>): this
  /** @example stub(disk, 'write').throws(new Error('full'), { onCall: 2 }) */
  throws(error: unknown, options?: LimitOptions): this
  /** @example stub(api, 'load').rejects(new Error('down'), { times: 2 }).resolves(user) */
  rejects(error: IfAsync<S['result'], unknown>, options?: AnswerOptions): this
  /** @example stub(prices, 'of').does((sku) => sku.length) */
  does(fn: AnyImplementation<S>, options?: AnswerOptions): this
  does(fn: Implementation<S>, options?: AnswerOptions): this
  /** Runs the real function. */
  callsThrough(options?: AnswerOptions): this
  /** Calls the last function argument with these arguments, asynchronously. @example read.callsBack([null, 'text']) */
  callsBack(args?: CallbackArguments<S['args'][number]>, options?: AnswerOptions): this
  /** Stays pending until an `AbortSignal` among the arguments, or in an argument's `signal`, aborts. */
  hangs(options?: LimitOptions): this
}

/** The answers for calls with certain arguments. */
export interface Rule<F, S extends Signature = SignatureOf<F>> extends Answers<S> {
  /** Starts another rule on the same double. */
  when: When<F>
}

export interface AnyExpectation {
  times(n: number): unknown
}

/** A call that must be made once, unless told otherwise. It is verified when its scope ends. */
export interface Expectation<S extends Signature = Signature> extends Answers<S> {
  times(n: number): this
  atLeast(n: number): this
  atMost(n: number): this
  never(): this
}

// One signature for each overload. With `anyArgs`, a call may be to any of them, so that form comes last.
type When<F, List = Overloads<F>> = List extends [infer S extends Signature, ...infer Rest]
  ? ((...args: ClosedPattern<S['args']>) => Rule<F, S>) & When<F, Rest>
  : (...args: OpenPattern<SignatureOf<F>['args']>) => Rule<F>

type Expects<F, List = Overloads<F>> = List extends [infer S extends Signature, ...infer Rest]
  ? ((...args: ClosedPattern<S['args']>) => Expectation<S>) & Expects<F, Rest>
  : ((...args: OpenPattern<SignatureOf<F>['args']>) => Expectation<SignatureOf<F>>) &
      (() => { never(): Expectation })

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
  readonly mock: MockState<S['args']>
  getMockName(): string
  mockName(name: string): this
  mockReturnValue(value: S['result']): this
  mockReturnValueOnce(value: S['result']): this
  mockResolvedValue(value: Resolved<S['result']>): this
  mockResolvedValueOnce(value: Resolved<S['result']>): this
  mockRejectedValue(error: IfAsync<S['result'], unknown>): this
  mockRejectedValueOnce(error: IfAsync<S['result'], unknown>): this
  mockImplementation(fn?: AnyImplementation<S>): this
  mockImplementationOnce(fn: AnyImplementation<S>): this
  getMockImplementation(): AnyImplementation<S> | undefined
  /** Answers with `fn` until the promise of `callback` settles. */
  withImplementation(fn: AnyImplementation<S>, callback: () => PromiseLike<unknown>): Promise<this>
  /** Answers with `fn` while `callback` runs. */
  withImplementation(fn: AnyImplementation<S>, callback: () => unknown): this
  mockThrow(error: unknown): this
  mockThrowOnce(error: unknown): this
  mockReturnThis(): this
  mockClear(): this
  mockReset(): this
  mockRestore(): void
}

export interface DoubleMethods<F> extends Answers<SignatureOf<F>>, FamiliarMethods<SignatureOf<F>> {
  /** Answers for calls with these arguments. @example rate.when('90210').returns(0.095) */
  when: When<F>
  /** A call that must be made. @example gateway.capture.expects('auth_1').resolves(receipt) */
  expects: Expects<F>
  /** The name that messages and the timeline use. */
  named(name: string): this
}

/** A function or class that records its calls and answers as told. It fits wherever `F` does. */
export type Double<F = AnyFunction> = F & DoubleMethods<F> & Restorable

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
export type Mocked<T> = T extends Callable
  ? MockedMembers<T, keyof DoubleMethods<T>> & Double<T>
  : T extends object
    ? MockedMembers<T, never> & T
    : T

type MockedMembers<T, Taken> = {
  [K in keyof T as K extends Taken ? never : NonNullable<T[K]> extends object ? K : never]: Mocked<T[K]>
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
    ? readonly [
        T,
        K,
        (SignatureOf<NonNullable<T[K]>>['result'] | Implementation<SignatureOf<NonNullable<T[K]>>>)?,
      ]
    : readonly [T, MethodKey<T>, unknown?]
  : never

export type StubEntries<Entries> = { [I in keyof Entries]: StubEntry<Entries[I]> }

export type StubsOf<Entries> = {
  -readonly [I in keyof Entries]: Entries[I] extends readonly [infer T, infer K, ...unknown[]]
    ? Double<NonNullable<T[K & keyof T]>>
    : never
}

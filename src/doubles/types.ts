import type { AnySignatureOf, Signature } from '../arguments/overloads'
import type { Callable, Opaque } from '../arguments/types'
import type { AnyFunction } from '../host/values'
import type { Restorable } from '../scope/disposal'
import type { Answers, Expects, When } from './answers/rule-types'
import type {
  AllCalls,
  Answer,
  AnyImplementation,
  IfAsync,
  Implementation,
  Leeway,
  Primary,
  Resolved,
} from './answers/value-types'

export type { AnswerOptions, Answers, AnyExpectation, Expectation, Rule } from './answers/rule-types'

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
  mockImplementation(fn?: Implementation<S>): this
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
  : (this: never, ...args: AnySignatureOf<F>['args']) => AnySignatureOf<F>['result']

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

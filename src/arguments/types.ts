import type { AnyFunction } from '../host/values'

export type { Signature, SignatureOf } from './overloads'

/** An argument matcher for values of type `T`. The runners' asymmetric matchers fit any `T`. */
export interface Matcher<T = unknown> {
  asymmetricMatch(actual: unknown): boolean
  /** Never there at run time: it carries `T`. */
  accepts?(value: T): void
}

export interface AnyArgs {
  readonly kind: 'callbook.anyArgs'
}

/** Objects that are taken whole, not field by field. */
export type Opaque =
  AnyFunction | Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | ArrayBufferView

/** A value, or the same with matchers in place of any of its parts. */
export type Expected<T> = T | Matcher<T> | Parts<T>

export type Parts<T> = T extends Opaque
  ? never
  : T extends object
    ? { [K in keyof T]: Expected<T[K]> }
    : never

/** Marks the type of an argument on which the overloads differ. It may be any of `All`. */
export interface Undecided<All> {
  /** Never there at run time. */
  readonly 'callbook.overloads': All
}

export type DeepPartial<T> = unknown extends T
  ? object
  : T extends Undecided<infer All>
    ? DeepPartial<All>
    : T extends Opaque
      ? T
      : T extends readonly unknown[]
        ? { [K in keyof T]: PartialField<T[K]> }
        : T extends object
          ? { [K in keyof T]?: PartialField<T[K]> }
          : T

type PartialField<T> = unknown extends T ? unknown : DeepPartial<T> | Matcher<T>

/** All the arguments of a call. */
export type ClosedPattern<Args extends readonly unknown[]> = { [K in keyof Args]: Expected<Args[K]> }

type Prefixes<Args extends readonly unknown[]> = Args extends readonly []
  ? []
  : Args extends readonly [infer First, ...infer Rest]
    ? [] | [First, ...Prefixes<Rest>]
    : '0' extends keyof Args
      ? Args extends readonly [(infer First)?, ...infer Rest]
        ? [] | [First | undefined, ...Prefixes<Rest>]
        : []
      : [...Args]

/** The first few arguments of a call, and then `anyArgs`. */
export type OpenPattern<Args extends readonly unknown[]> =
  Prefixes<Args> extends infer Prefix extends unknown[] ? WithAnyArgs<Prefix> : never

export type ArgumentPattern<Args extends readonly unknown[]> = ClosedPattern<Args> | OpenPattern<Args>

type WithAnyArgs<Prefix extends unknown[]> = Prefix extends unknown
  ? [...ClosedPattern<Prefix>, AnyArgs]
  : never

/** A function, or a class, whether or not its constructor is public. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- nothing narrower takes a private constructor
export type Callable = Function

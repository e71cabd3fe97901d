import type { AnyFunction } from '../host/values'

/** An argument matcher for values of type `T`. The runners' asymmetric matchers fit any `T`. */
export interface Matcher<T = unknown> {
  asymmetricMatch(actual: unknown): boolean
  /** Never there at run time: it carries `T`. */
  accepts?(value: T): void
}

export interface AnyArgs {
  readonly kind: 'callbook.anyArgs'
}

type Opaque =
  AnyFunction | Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | ArrayBufferView

/** A value, or the same with matchers in place of any of its parts. */
export type Expected<T> =
  T | Matcher<T> | (T extends Opaque ? never : T extends object ? { [K in keyof T]: Expected<T[K]> } : never)

export type DeepPartial<T> = unknown extends T
  ? object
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

/** One way to call a function. */
export interface Signature<Args extends unknown[] = unknown[], Result = unknown> {
  args: Args
  result: Result
}

/** Up to eight overloads, first to last. With fewer, the first is repeated. */
export type Overloads<F> = F extends {
  (...args: infer A1): infer R1
  (...args: infer A2): infer R2
  (...args: infer A3): infer R3
  (...args: infer A4): infer R4
  (...args: infer A5): infer R5
  (...args: infer A6): infer R6
  (...args: infer A7): infer R7
  (...args: infer A8): infer R8
}
  ? [
      Signature<A1, R1>,
      Signature<A2, R2>,
      Signature<A3, R3>,
      Signature<A4, R4>,
      Signature<A5, R5>,
      Signature<A6, R6>,
      Signature<A7, R7>,
      Signature<A8, R8>,
    ]
  : F extends abstract new (...args: infer Args) => infer Instance
    ? [Signature<Args, Instance>]
    : F extends { prototype: infer Instance }
      ? [Signature<unknown[], Instance>]
      : never

export type SignatureOf<F> = Extract<Overloads<F>[number], Signature>

/** A function, or a class, whether or not its constructor is public. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- nothing narrower takes a private constructor
export type Callable = Function

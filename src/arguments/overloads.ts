// What can be found out about a function's signatures. Inference reads a generic at its constraints, and sees only the
// last eight overloads, so these types also tell when that reading is not the whole truth.

/** One way to call a function. */
export interface Signature<Args extends unknown[] = unknown[], Result = unknown> {
  args: Args
  result: Result
}

/** Up to eight overloads, first to last. With fewer, the first is repeated. */
type Overloads<F> = F extends {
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

/** Up to eight overloads of a constructor, as `Overloads` gives those of a function. */
type Constructors<F> = F extends {
  new (...args: infer A1): infer R1
  new (...args: infer A2): infer R2
  new (...args: infer A3): infer R3
  new (...args: infer A4): infer R4
  new (...args: infer A5): infer R5
  new (...args: infer A6): infer R6
  new (...args: infer A7): infer R7
  new (...args: infer A8): infer R8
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
  : []

interface Mark {
  readonly 'callbook.probe': true
}

/** A signature that no real function has. Where it ends up in an intersection tells about the others. */
interface Probe {
  (...args: never): Mark
  new (...args: never): Mark
}

// `any` and `never` extend a mark too, but they have more keys.
type IsProbe<Result> = [Result, keyof Result] extends [Mark, keyof Mark] ? true : false

/**
 * The one signature of a function that has no other and is not generic, or else `false`. Most functions are like that,
 * and every type that can stop here saves the compiler much work. The test is that of `IsTrueCall`, between two probes.
 */
export type Plain<F> = F extends abstract new (...args: never) => unknown
  ? false
  : F extends (...args: infer Args) => infer Result
    ? Probe & F & ((end: Mark) => Mark) & ((...args: Args) => Result) extends {
        (...args: never): infer First
        (...args: never): unknown
        (...args: never): infer Last
      }
      ? [First | Last, keyof First | keyof Last] extends [Mark, keyof Mark]
        ? Signature<Args, Result>
        : false
      : false
    : false

/** What a recorded call of `F` is read as. */
export type SignatureOf<F> =
  false extends Plain<F> ? Extract<Overloads<F>[number], Signature> : Extract<Plain<F>, Signature>

/** The ways to call `F`, with or without `new`, in order. Some are repeated. */
export type SignatureList<F> = F extends new (...args: never) => unknown
  ? [...Overloads<F>, ...Constructors<F>]
  : Overloads<F>

export type AnySignatureOf<F> = Extract<SignatureList<F>[number], Signature>

type NinthLastCall<F> = F extends {
  (...args: never): infer Result
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
  (...args: never): unknown
}
  ? Result
  : Mark

type NinthLastConstructor<F> = F extends {
  new (...args: never): infer Result
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
  new (...args: never): unknown
}
  ? Result
  : Mark

// An intersection drops a signature that it already has. So if `S` is a true copy of one of `F`'s, the probe stays last.
type IsTrueCall<F, S> =
  S extends Signature<infer Args, infer Result>
    ? F & Probe & ((...args: Args) => Result) extends (...args: never) => infer Last
      ? IsProbe<Last>
      : true
    : never

type IsTrueConstructor<F, S> =
  S extends Signature<infer Args, infer Result>
    ? F & Probe & (new (...args: Args) => Result) extends new (...args: never) => infer Last
      ? IsProbe<Last>
      : true
    : never

/* eslint-disable @typescript-eslint/no-explicit-any -- a guard's parameter must take whatever it guards */
/** The copy of a type guard gives a mere boolean, so it is never a true one. */
type IsPlainGuard<F> = F extends (value: any, ...rest: any[]) => value is infer Guarded
  ? ((value: any, ...rest: any[]) => value is Guarded) extends F
    ? true
    : false
  : false
/* eslint-enable @typescript-eslint/no-explicit-any */

type CallDoubt<F> = F extends (...args: never) => unknown
  ? IsProbe<NinthLastCall<Probe & F>> extends false
    ? 'unread'
    : false extends IsTrueCall<F, Overloads<F>[number]>
      ? IsPlainGuard<F> extends true
        ? never
        : 'generic'
      : never
  : never

type ConstructorDoubt<F> = F extends new (...args: never) => unknown
  ? IsProbe<NinthLastConstructor<Probe & F>> extends false
    ? 'unread'
    : false extends IsTrueConstructor<F, Constructors<F>[number]>
      ? 'generic'
      : never
  : never

/** Why `SignatureList<F>` cannot be trusted: `F` is `'generic'`, or has overloads that are `'unread'`. Else `never`. */
export type Doubt<F> = CallDoubt<F> | ConstructorDoubt<F>

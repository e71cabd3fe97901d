// Which arguments `when`, `expects` and `call` take for a function, and which of its overloads they mean.
// Each overload gets a signature of its own. What none of those takes comes to a last one, which infers the `Given` arguments.
import type { AnyFunction } from '../host/values'
import type { AnySignatureOf, Doubt, Plain, SignatureList, SignatureOf } from './overloads'
import type {
  AnyArgs,
  ArgumentPattern,
  ClosedPattern,
  Expected,
  Matcher,
  OpenPattern,
  Parts,
  Signature,
  Undecided,
} from './types'

type Primitive = string | number | bigint | boolean | symbol | null | undefined

/** Anything at all, spelt so that literals and tuples are inferred as such. `const` would make arrays read-only. */
export type Argument =
  | ''
  | 0
  | 0n
  | true
  | []
  | Argument[]
  | { [key: string]: Argument }
  | AnyFunction
  | NonNullable<unknown>
  | null
  | undefined
  | void

type ArgumentsOf<F> = AnySignatureOf<F>['args']

type IsAny<T> = 0 extends 1 & T ? true : false

type IsExact<F> = [Doubt<F>] extends [never] ? true : false

/** Whether there is nothing to choose between. */
export type HasOneSignature<F> = [AnySignatureOf<F>] extends [SignatureList<F>[0]] ? IsExact<F> : false

/** What any of these argument lists has at position `I`. */
type At<Args, I> = Args extends unknown[]
  ? I extends keyof Args
    ? Args[I]
    : number extends Args['length']
      ? Args[number]
      : never
  : never

/** Everything that `F` may take at position `I`. */
type TakenAt<F, I> = IsExact<F> extends true ? At<ArgumentsOf<F>, I> : unknown

type TakesLessThan<All, I, Args> = Args extends unknown
  ? I extends keyof Args
    ? [All] extends [Args[I] | undefined]
      ? false
      : true
    : false
  : never

/** Whether the argument at position `I` helps to tell the overloads apart. */
type IsDisputed<F, I> = I extends `${number}`
  ? true extends TakesLessThan<TakenAt<F, I>, I, ArgumentsOf<F>>
    ? true
    : false
  : false

/** Whether a parameter such as `object` or `unknown` would take a matcher for a value. */
type IsWide<Parameter> = Matcher extends Parameter ? true : false

/**
 * The compiler types a nested call, such as `partial(…)`, only once: by the first overload that it tries. This tells that
 * call what the others take too, and then refuses the matcher, which leaves the choice to `Meant`.
 */
type MatcherHint<Parameter, All> = Matcher<
  unknown extends Parameter
    ? Parameter
    : [Parameter] extends [undefined]
      ? Undecided<All>
      : Parameter & Undecided<All>
> & { hint: never }

/** The arguments of one overload among several. Where those differ, it takes no matcher. */
export type OverloadPattern<F, Args> = {
  [I in keyof Args]: IsDisputed<F, I> extends true
    ? | (IsWide<Args[I]> extends true ? Extract<Primitive, Args[I]> : Args[I] | Parts<Args[I]>)
      | MatcherHint<Args[I], TakenAt<F, I>>
    : Expected<Args[I]>
}

/** The arguments of any overload, for when it does not matter which. */
export type AnyOverloadPattern<F> =
  false extends Plain<F>
    ? IsExact<F> extends true
      ? ClosedPattern<ArgumentsOf<F>>
      : OverloadPattern<F, ArgumentsOf<F>>
    : ClosedPattern<SignatureOf<F>['args']>

/** Whether this argument says nothing about which overload is meant. */
type IsVague<Given> =
  IsAny<Given> extends true
    ? true
    : Given extends Matcher<infer T>
      ? [T] extends [Undecided<unknown>]
        ? true
        : false
      : false

type HasVague<Given extends unknown[]> = { [I in keyof Given]: IsVague<Given[I]> }[number]

/** The arguments with `never`, which fits everywhere, for the vague ones. */
type Telling<Given> = { [I in keyof Given]: true extends IsVague<Given[I]> ? never : Given[I] }

/** An overload that may be meant too. Its answers are accepted, but it does not type an implementation's parameters. */
export type Secondary<S> = S extends Signature
  ? { args: S['args']; result: S['result']; secondary: true }
  : never

type Fitting<S, Given> = S extends Signature
  ? [Telling<Given>] extends [ClosedPattern<S['args']>]
    ? S
    : never
  : never

type FirstFitting<List, Given extends unknown[]> = List extends [infer S, ...infer Rest]
  ? [Fitting<S, Given>] extends [never]
    ? FirstFitting<Rest, Given>
    : S | (true extends HasVague<Given> ? Secondary<Fitting<Exclude<Rest[number], S>, Given>> : never)
  : never

type EndsOpen<Given> = Given extends [...unknown[], infer Last]
  ? IsAny<Last> extends true
    ? false
    : [Last] extends [AnyArgs]
      ? true
      : false
  : false

/** The first overload that takes these arguments and, if some are vague, the others that do. `never` if there is no telling. */
export type Meant<F, Given extends unknown[]> =
  // `Given` is tested first: if `F` alone settled this, `Remaining` would have nothing left to infer it from.
  EndsOpen<Given> extends true
    ? never
    : HasOneSignature<F> extends true
      ? never
      : FirstFitting<SignatureList<F>, Given>

/** Whether `OverloadPattern` has left one of these arguments for later. */
type IsLeftOpen<F, Given extends unknown[]> = {
  [I in keyof Given]: [Extract<Given[I], Matcher<never>>] extends [never]
    ? IsWide<TakenAt<F, I>> extends true
      ? IsDisputed<F, I>
      : false
    : IsDisputed<F, I>
}[number]

/** The primitives among the arguments, with `Filler` for the others and for all that `anyArgs` stands for. */
type Outline<Given extends unknown[], Filler> =
  EndsOpen<Given> extends true
    ? Given extends [...infer First, unknown]
      ? [...Outline<First, Filler>, ...Filler[]]
      : never
    : {
        [I in keyof Given]: IsAny<Given[I]> extends true
          ? Filler
          : [Given[I]] extends [Primitive | AnyArgs]
            ? Given[I]
            : Filler
      }

// Against two signatures, the compiler reads type parameters as `any`; against one, it infers them.
type TakesErased<Args extends unknown[]> =
  | { (...args: Args): unknown; (...args: Args): unknown }
  | { new (...args: Args): unknown; new (...args: Args): unknown }
type TakesInferred<Args extends unknown[]> = ((...args: Args) => unknown) | (new (...args: Args) => unknown)

/** Assignability sees every overload, generic or not. It is asked only about primitives, which it judges as a call would. */
type MayTake<F, Given extends unknown[]> = F extends
  | TakesErased<Outline<Given, never>>
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it fits whatever is inferred
  | TakesInferred<Outline<Given, any>>
  ? true
  : false

type IsAccepted<F, Given extends unknown[]> =
  IsExact<F> extends false
    ? MayTake<F, Given> | ([Meant<F, Given>] extends [never] ? false : true)
    : [Meant<F, Given>] extends [never]
      ? false
      : IsLeftOpen<F, Given>

type Slots<Args> = { [I in keyof Args]: unknown }

/**
 * The pattern for arguments that end in `anyArgs`. For others, an earlier signature has an error that names the argument.
 * They get a list of the wrong length here, for which the compiler adds no second error.
 */
type OpenOrRefused<Args extends unknown[], Given extends unknown[]> =
  EndsOpen<Given> extends true
    ? OpenPattern<Args>
    : [Given] extends [Slots<Args>]
      ? Given extends []
        ? [never]
        : []
      : [Given] extends [[...unknown[], AnyArgs]]
        ? OpenPattern<Args>
        : ClosedPattern<Args>

/** The parameters of the last signature for a plain function. The bare `Given` is only there to be inferred. */
export type RemainingOfPlain<Args extends unknown[], Given extends unknown[]> = [Given] extends [never]
  ? OpenPattern<Args>
  : Argument[] extends Given
    ? ArgumentPattern<Args>
    : [Given] extends [unknown[]]
      ? OpenOrRefused<Args, Given>
      : Given

/** The parameters of the last signature. `Given` is `never` while the compiler types the calls that are nested in it. */
export type Remaining<F, Given extends unknown[]> = [Given] extends [never]
  ? IsExact<F> extends true
    ? OpenPattern<ArgumentsOf<F>>
    : AnyOverloadPattern<F>
  : true extends IsAccepted<F, Given>
    ? Given
    : OpenOrRefused<ArgumentsOf<F>, Given>

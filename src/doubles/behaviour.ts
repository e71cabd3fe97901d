import type { Pattern } from '../arguments/pattern'
import type { AnyFunction } from '../host/values'
import type { Ledger } from '../ledger/ledger'
import { callees, type Callee, type CallRecord } from '../ledger/record'
import type { Patch } from '../patch/patch'
import { misuse } from '../report/errors'
import type { Site } from '../report/site'
import { currentScope, declaringScope, describeBody, patchingScope } from '../scope/current'
import { isPaused, keepInStep } from '../scope/describe-body'
import { describeScope, type Scope } from '../scope/scope'
import type { ScopeKey } from '../scope/scope-key'
import type { BuiltinKind } from './builtins'
import type { MockProperty } from './native/mock-view'

/** What is the same about a double in every scope. */
export interface DoubleCore extends Callee {
  readonly behaviours: ScopeKey<Behaviour>
  readonly defaultName: () => string
  /** The function it stands in for, if there is one to run. */
  real: (() => AnyFunction) | undefined
  /** The function whose name and statics it has. */
  readonly model: AnyFunction | undefined
  readonly isAsync: boolean
  /** The function as the engine knows it, without the proxy that users get. Stacks can be cut only at this one. */
  readonly entry: AnyFunction
  /** What a call gives when there is no answer for it, if not `undefined`. */
  readonly otherwise: Respond | undefined
  /** A call with no answer still goes to the real function, which may have one: it is one of the runner's mocks. */
  readonly passesOn: boolean
  /**
   * It is a mock's `toString` or `toJSON`. Printing calls those, so calls are recorded only once it has an answer or
   * an expectation.
   */
  readonly isQuiet: boolean
  /** The kind of built-in that it stands in for, if our own code may need that. */
  readonly builtin: BuiltinKind | undefined
  /** What else `restore()` has to do. */
  onRestore?: (scope: Scope) => void
  /** Its `mock` property, once something has read that. */
  mockProperty?: MockProperty
  /** The signal by which a caller gives up on a delayed answer, which then rejects with its reason. */
  readonly signalOf: ((args: readonly unknown[]) => AbortSignal | undefined) | undefined
  /** The answer method that messages suggest. */
  readonly usualAnswer: string
  /** The describe body that made it, whose answers for it hold in the whole file. */
  readonly madeIn: unknown
  /** The scope that declared it; the latest, if concurrent tests share it. */
  home: Scope
  placement: Placement | undefined
  /** In all scopes together. */
  callCount: number
  warnedLate: boolean
}

/** Where a double is patched in, and the scopes that want it there. */
export interface Placement {
  readonly patch: Patch
  readonly holders: Set<Scope>
}

/** What a call gets when there is no answer for it. */
export type Fallback =
  | 'real' // a spy runs the real thing
  | 'lenient' // a fake's method gives `otherwise`
  | 'nothing' // a stub gives `undefined`, unless it has rules or expectations
  | 'strict' // a mock refuses

/** What a double does in one scope. An inner scope works on a copy, so its changes end with it. */
export interface Behaviour {
  readonly scope: Scope
  readonly double: DoubleCore
  label: string | undefined
  fallback: Fallback
  restored: boolean
  /** Those of the defaults, rules and expectations together, oldest first. */
  answers: Answer[]
  rules: Rule[]
  expectations: ExpectationState[]
  /** Set by `withImplementation`. It goes before every answer. */
  override: AnyFunction | undefined
  name(): string
}

/** A call on its way to an answer. */
export interface Invocation {
  readonly double: DoubleCore
  readonly scope: Scope
  readonly ledger: Ledger
  readonly record: CallRecord
  /** Set when it was called with `new`. */
  readonly newTarget: AnyFunction | undefined
  /** The answer records its promise's settling itself, so that the promise stays unhandled. */
  settlesItself: boolean
  /** An interceptor stands between the answer and the caller, so the answer's settling is not the call's. */
  isRelayed?: boolean
}

export interface Respond {
  (invocation: Invocation): unknown
  /** It is known to give a promise, without being run. */
  isAsync?: boolean
}

export interface Answer {
  readonly owner: Rule | undefined
  readonly respond: Respond
  /** With `times`, it is a limited answer. */
  readonly times: number | undefined
  readonly onCall: number | undefined
  /** The user's function, if that is what the answer is. */
  readonly implementation?: AnyFunction
}

export interface Rule {
  readonly double: DoubleCore
  readonly pattern: Pattern
  readonly site: Site
  /** In all scopes together. */
  matches: number
}

export interface ExpectationState extends Rule {
  readonly scope: Scope
  min: number
  max: number
  /** It was declared with `never()`. */
  forbids: boolean
  readonly calls: CallRecord[]
  readonly before: Set<ExpectationState>
  readonly after: Set<ExpectationState>
}

export function isExpectation(rule: Rule | undefined): rule is ExpectationState {
  return rule !== undefined && 'min' in rule
}

/** A bare `expects().never()` forbids every call, and not only those with no arguments. */
export function forbidsEveryCall({ forbids, pattern }: ExpectationState): boolean {
  return forbids && pattern.length === 0
}

export function coreOf(value: unknown): DoubleCore | undefined {
  return callees.get(value as object) as DoubleCore | undefined
}

/** The double that one of its methods was called on. */
export function doubleOf(self: unknown, method: string): DoubleCore {
  const double = coreOf(self)
  if (!double)
    throw misuse(
      `${method}() must be called as a method of the double itself, not of a bound copy or a subclass.`,
    )
  return double
}

function nameOfBehaviour(this: Behaviour): string {
  return this.label ?? this.double.defaultName()
}

/** Gives the double a fresh start in `scope`. */
export function beginBehaviour(scope: Scope, double: DoubleCore, fallback: Fallback): Behaviour {
  const behaviour: Behaviour = {
    scope,
    double,
    label: undefined,
    fallback,
    restored: false,
    answers: [],
    rules: [],
    expectations: [],
    override: undefined,
    name: nameOfBehaviour,
  }
  return double.behaviours.set(scope, behaviour)
}

/** An inner scope's copy, which it can change without touching the outer one. */
export function inheritBehaviour(outer: Behaviour | undefined, scope: Scope): Behaviour {
  const { answers, rules, expectations } = outer!
  const copy = { ...outer!, scope, answers: [...answers], rules: [...rules], expectations: [...expectations] }
  return keepInStep(scope, copy, () => behaviourIn(scope.parent, copy.double) ?? outer!)
}

export function behaviourIn(scope: Scope | undefined, double: DoubleCore): Behaviour | undefined {
  return double.behaviours.nearest(scope)
}

export function isConfigured({ answers, rules, expectations, override }: Behaviour): boolean {
  return answers.length + rules.length + expectations.length > 0 || override !== undefined
}

/**
 * The scope that keeps a change to the double. A change made in a describe's body lasts for that describe only, unless
 * the double is a free-standing one that this body made: then it lasts for the file, as the double does.
 */
function editingScope(double: DoubleCore, what: string): Scope {
  const body = describeBody()
  if (!body || (body === double.madeIn && behaviourIn(currentScope(), double)?.scope.kind === 'file'))
    return declaringScope(what)
  return patchingScope(`${double.name()}.${what}`)
}

/** The current scope's own behaviour, for `what` to change. */
export function editBehaviour(
  double: DoubleCore,
  what: string,
  scope: Scope = editingScope(double, what),
): Behaviour {
  if (!behaviourIn(scope, double)) {
    const state = double.home.closed
      ? 'has ended. Make it in beforeEach, or in beforeAll to share it'
      : isPaused(double.home)
        ? 'is not running now'
        : 'is running beside this one'
    throw misuse(
      `${what} was called on ${double.name()}, which belongs to ${describeScope(double.home)}. That ${state}.`,
    )
  }
  return double.behaviours.own(scope)
}

/** Like `editBehaviour`, but refuses a double that has been restored, on which the change would have no effect. */
export function liveBehaviour(double: DoubleCore, what: string): Behaviour {
  const behaviour = editBehaviour(double, what)
  if (behaviour.restored && double.placement)
    throw misuse(`${what} was called on ${double.name()}, which has been restored. Stub it again first.`)
  return behaviour
}

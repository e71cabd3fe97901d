import { activity } from '../host/activity'
import { isAsyncFunction, type AnyFunction } from '../host/values'
import { locating } from '../ledger/ledger'
import { callees } from '../ledger/record'
import { here } from '../report/site'
import { currentScope, describeBody } from '../scope/current'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import {
  beginBehaviour,
  behaviourIn,
  coreOf,
  inheritBehaviour,
  type DoubleCore,
  type Fallback,
  type Respond,
} from './behaviour'
import type { BuiltinKind } from './builtins'
import { doubleMethods } from './double-methods'
import { Imitation } from './imitation'
import { invoke } from './invoke'

export interface DoubleSpec {
  readonly scope: Scope
  readonly name: () => string
  readonly fallback: Fallback
  /** The function whose name, length, prototype and statics it takes on. */
  readonly model?: AnyFunction
  readonly real?: () => AnyFunction
  readonly holder?: object
  readonly otherwise?: Respond
  readonly passesOn?: boolean
  readonly isQuiet?: boolean
  readonly isAsync?: boolean
  readonly builtin?: BuiltinKind
  /** Takes the double's calls while it gives a function, which is to pass them on to `invoke`. */
  readonly via?: () => AnyFunction | undefined
  /** Changes what is read from the model's properties. */
  readonly viewOf?: (value: unknown) => unknown
  readonly madeIn?: unknown
  readonly signalOf?: DoubleCore['signalOf']
  readonly usualAnswer?: string
  /** Gives the function that users get, such as a proxy over ours. */
  readonly wrap?: (fn: AnyFunction) => AnyFunction
}

function currentName(this: DoubleCore): string {
  return (behaviourIn(currentScope(), this) ?? behaviourIn(this.home, this)!).name()
}

/** Every double of every kind is made here. */
export function createDouble(spec: DoubleSpec): DoubleCore {
  const fn = function (this: unknown, ...args: unknown[]): unknown {
    const via = spec.via?.()
    if (via)
      return new.target
        ? Reflect.construct(via, args, (new.target as unknown) === double.fn ? via : new.target)
        : Reflect.apply(via, this, args)
    const site = locating.isLikely && !activity.entry ? here(undefined, fn) : undefined
    return invoke(double, fn, this, args, new.target as unknown as AnyFunction | undefined, site)
  }
  Object.setPrototypeOf(fn, doubleMethods)
  // A free-standing spy of an arrow function keeps its own prototype, so that it can be called with `new`.
  if (spec.model && (spec.model.prototype || spec.holder)) fn.prototype = spec.model.prototype
  if (spec.wrap) Object.defineProperty(fn, 'name', { value: spec.name() })
  const double: DoubleCore = {
    fn: spec.wrap ? spec.wrap(fn) : new Proxy(fn, new Imitation(() => double, spec)),
    entry: fn,
    holder: spec.holder,
    name: currentName,
    behaviours: new ScopeKey(undefined, inheritBehaviour),
    defaultName: spec.name,
    real: spec.real,
    model: spec.model,
    isAsync: spec.isAsync ?? coreOf(spec.model)?.isAsync ?? isAsyncFunction(spec.model),
    otherwise: spec.otherwise,
    passesOn: spec.passesOn ?? false,
    isQuiet: spec.isQuiet ?? false,
    builtin: spec.builtin,
    signalOf: spec.signalOf,
    usualAnswer: spec.usualAnswer ?? 'returns',
    madeIn: 'madeIn' in spec ? spec.madeIn : describeBody(),
    home: spec.scope,
    placement: undefined,
    callCount: 0,
    warnedLate: false,
  }
  callees.set(double.fn, double)
  beginBehaviour(spec.scope, double, spec.fallback)
  return double
}

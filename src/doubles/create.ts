import { activity } from '../host/activity'
import { isAsyncFunction, type AnyFunction } from '../host/values'
import { locating } from '../ledger/ledger'
import { callees } from '../ledger/record'
import { here } from '../report/site'
import { currentScope, describeBody } from '../scope/current'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { beginBehaviour, behaviourIn, inheritBehaviour, type DoubleCore, type Fallback } from './behaviour'
import { doubleMethods } from './double-methods'
import { invoke } from './invoke'
import { imitate } from './statics'

export interface DoubleSpec {
  readonly scope: Scope
  readonly name: () => string
  readonly fallback: Fallback
  /** The function whose name, length, prototype and statics it takes on. */
  readonly model?: AnyFunction
  readonly real?: () => AnyFunction
  readonly holder?: object
  readonly otherwise?: unknown
  readonly isBuiltin?: boolean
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
    const site = locating.isLikely && !activity.entry ? here(undefined, fn) : undefined
    return invoke(double, fn, this, args, new.target as unknown as AnyFunction | undefined, site)
  }
  Object.setPrototypeOf(fn, doubleMethods)
  if (!spec.model) Object.defineProperty(fn, 'name', { value: spec.name() })
  const double: DoubleCore = {
    fn: spec.wrap?.(fn) ?? fn,
    holder: spec.holder,
    name: currentName,
    behaviours: new ScopeKey(undefined, inheritBehaviour),
    defaultName: spec.name,
    real: spec.real,
    isAsync:
      isAsyncFunction(spec.model) || (callees.get(spec.model!) as DoubleCore | undefined)?.isAsync === true,
    otherwise: spec.otherwise,
    isBuiltin: spec.isBuiltin ?? false,
    signalOf: spec.signalOf,
    usualAnswer: spec.usualAnswer ?? 'returns',
    madeIn: 'madeIn' in spec ? spec.madeIn : describeBody(),
    home: spec.scope,
    placement: undefined,
    callCount: 0,
    warnedLate: false,
  }
  if (spec.model) imitate(double, spec.model)
  callees.set(double.fn, double)
  beginBehaviour(spec.scope, double, spec.fallback)
  return double
}

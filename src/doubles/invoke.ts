import { activity } from '../host/activity'
import { isNativePromise, type AnyFunction } from '../host/values'
import { ledgerOf, recordCall, recordSettling, usageOf } from '../ledger/ledger'
import { createRecord } from '../ledger/record'
import type { Site } from '../report/site'
import { callingScope } from '../scope/current'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { chooseAnswer } from './answers/choose'
import { runReal } from './answers/responses'
import { behaviourIn, type DoubleCore, type Invocation, type Respond } from './behaviour'
import { reportLateCall } from './late-calls'

const { then } = Promise.prototype
const { apply } = Reflect

/** Sees each recorded call before it is answered. It may throw a violation, or answer in the double's place. */
export type Interceptor = (invocation: Invocation) => Respond | undefined

const INTERCEPTORS = new ScopeKey<Interceptor[]>('interceptors', (outer = []) => [...outer])

/** Has `interceptor` see the calls made in `scope` and those inside it. All see each call; the first answer wins. */
export function intercept(scope: Scope, interceptor: Interceptor): void {
  INTERCEPTORS.own(scope).push(interceptor)
}

/** The path of every call to every double: find its scope, record it, choose an answer, and note the outcome. */
export function invoke(
  double: DoubleCore,
  entry: AnyFunction,
  thisArg: unknown,
  args: unknown[],
  newTarget: AnyFunction | undefined,
  site: Site | undefined,
): unknown {
  const outerEntry = activity.entry
  if (outerEntry && double.isBuiltin) return runReal(double, thisArg, args, newTarget)
  activity.entry = outerEntry ?? entry
  try {
    let scope = callingScope()
    let behaviour = behaviourIn(scope, double)
    // A method that only a concurrent test has stubbed is the real one for everybody else.
    if (behaviour ? behaviour.restored && double.placement : double.placement?.holders.size) {
      activity.entry = undefined
      return runReal(double, thisArg, args, newTarget)
    }
    if (!behaviour || !scope) behaviour = behaviourIn((scope = double.home), double)!

    const ledger = ledgerOf(scope)
    const usage = usageOf(ledger, double)
    const record = createRecord(double, behaviour, args, thisArg)
    if (scope.closed) reportLateCall(double, scope, args)
    else recordCall(scope, ledger, usage, record, site)
    const invocation: Invocation = { double, scope, ledger, record, newTarget, settlesItself: false }
    usage.total++
    double.callCount++

    try {
      const respond = intercepted(invocation) ?? chooseAnswer(behaviour, usage, invocation)
      return noteResult(invocation, respond(invocation))
    } catch (error) {
      record.outcome = 'threw'
      record.value = error
      throw error
    }
  } finally {
    activity.entry = outerEntry
  }
}

function intercepted(invocation: Invocation): Respond | undefined {
  const interceptors = INTERCEPTORS.nearest(invocation.scope)
  if (!interceptors || invocation.scope.closed) return undefined
  return interceptors.map((interceptor) => interceptor(invocation)).find(Boolean)
}

function noteResult({ record, ledger, newTarget, settlesItself }: Invocation, result: unknown): unknown {
  if (newTarget) record.instance = result = Object(result) === result ? result : record.thisArg
  if (!isNativePromise(result)) {
    record.outcome = 'returned'
    return (record.value = result)
  }
  // The caller gets this very promise. Ours is a side branch, so it adds no tick.
  if (!settlesItself) {
    apply(then, result, [
      (value: unknown) => recordSettling(ledger, record, 'resolved', value),
      (reason: unknown) => recordSettling(ledger, record, 'rejected', reason),
    ])
  }
  return (record.promise = result)
}

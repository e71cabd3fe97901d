import { activity } from '../host/activity'
import { isNativePromise, isReference, type AnyFunction } from '../host/values'
import { ledgerOf, recordCall, usageOf, type Absence } from '../ledger/ledger'
import { createRecord } from '../ledger/record'
import { mayBeLazy, watchPromise, watchThenable } from '../ledger/settling'
import type { Site } from '../report/site'
import { callingScope } from '../scope/current'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { chooseAnswer, peekAnswer } from './answers/choose'
import { runReal, withoutAnswer } from './answers/responses'
import { behaviourIn, isConfigured, type DoubleCore, type Invocation, type Respond } from './behaviour'
import { reportLateCall } from './late-calls'
import { viewIn } from './native/mock-property'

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
  // Our own code is using a built-in that the test has stubbed.
  if (outerEntry && double.builtin && !(activity.isLooking && double.builtin === 'ambient'))
    return runReal(double, thisArg, args, newTarget)
  activity.entry = outerEntry ?? entry
  try {
    const caller = callingScope()
    let scope = caller
    let behaviour = behaviourIn(scope, double)
    // Run the real method if this scope has restored the double, or if only a concurrent test has stubbed it.
    if (behaviour ? behaviour.restored && double.placement : double.placement?.holders.size) {
      if (!behaviour && !activity.isLooking)
        noteAbsence(caller, double, { why: 'beside', scope: double.home })
      activity.entry = undefined
      return runReal(double, thisArg, args, newTarget)
    }
    if (!behaviour || !scope) {
      scope = double.home
      behaviour = behaviourIn(scope, double)!
    }

    const ledger = ledgerOf(scope)
    const usage = usageOf(ledger, double)
    const record = createRecord(double, behaviour, args, thisArg)
    const invocation: Invocation = { double, scope, ledger, record, newTarget, settlesItself: false }
    if (activity.isLooking) return peekAnswer(behaviour, usage, invocation)(invocation)
    if (double.isQuiet && !isConfigured(behaviour)) {
      noteAbsence(caller, double, { why: 'printing' })
      return withoutAnswer(invocation)
    }
    if (scope !== caller) noteAbsence(caller, double, { why: scope.closed ? 'ended' : 'beside', scope })
    else if (double.isQuiet) ledger.absent.delete(double)
    if (double.mockProperty && !usage.view) viewIn(scope, double)
    if (scope.closed) reportLateCall(double, scope, args)
    else recordCall(scope, ledger, usage, record, site)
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

function noteAbsence(caller: Scope | undefined, double: DoubleCore, absence: Absence): void {
  if (caller && !caller.closed) ledgerOf(caller).absent.set(double, absence)
}

function noteResult(invocation: Invocation, result: unknown): unknown {
  const { double, scope, record, ledger, newTarget, settlesItself } = invocation
  if (newTarget) {
    record.instance = result = isReference(result) ? result : record.thisArg
    usageOf(ledger, double).view?.noteInstance(record)
  }
  if (isNativePromise(result)) {
    if (!settlesItself) watchPromise(ledger, record, result)
    return (record.promise = result)
  }
  record.outcome = 'returned'
  if (!newTarget && mayBeLazy(result)) watchThenable(scope, ledger, record, result)
  return (record.value = result)
}

import { activity, inside, outside } from '../../host/activity'
import { realTimers } from '../../host/real-timers'
import { isAsyncFunction, isConstructor, isObject, type AnyFunction } from '../../host/values'
import { describeCall } from '../../ledger/events'
import { recordSettling } from '../../ledger/ledger'
import { addCheck, violation } from '../../scope/problems'
import { chainOf, onEnd } from '../../scope/scope'
import type { DoubleCore, Invocation, Respond } from '../behaviour'
import { after, holdBack } from './delay'
import { newTargetFor } from './new-target'

// What each kind of answer does with a call.

const { apply, construct } = Reflect

export function runReal(
  double: DoubleCore,
  thisArg: unknown,
  args: readonly unknown[],
  newTarget: AnyFunction | undefined,
): unknown {
  const real = double.real!()
  // Like the runners' own mocks, a free-standing spy can be called with `new` even if it wraps an arrow function.
  if (!newTarget || (!double.placement && !isConstructor(real))) return apply(real, thisArg, args)
  return construct(real, args, newTarget === double.fn ? real : newTarget)
}

export const callingThrough: Respond = ({ double, record, newTarget }) => {
  // This is `outside`, inlined. Every call through a spy comes this way, and a closure would add frames to the user's
  // stack.
  const { entry } = activity
  activity.entry = undefined
  try {
    return runReal(double, record.thisArg, record.rawArgs, newTarget)
  } finally {
    activity.entry = entry
  }
}

export const withoutAnswer: Respond = (invocation) => {
  const { otherwise, isAsync, passesOn } = invocation.double
  if (passesOn) return callingThrough(invocation)
  const value = otherwise?.(invocation)
  return isAsync ? resolving(value)(invocation) : value
}

export function resolving(value: unknown): Respond {
  return ({ record }) => {
    if (!(isObject(value) && 'then' in value)) record.isSureToResolve = true
    return Promise.resolve(value)
  }
}

export function throwing(error: unknown): Respond {
  return () => {
    throw error
  }
}

export function running(fn: AnyFunction): Respond {
  const respond: Respond = ({ double, record, newTarget }) => {
    const target = newTarget && isConstructor(fn) ? newTargetFor(fn, double, newTarget) : undefined
    return outside(() =>
      target ? construct(fn, record.rawArgs, target) : apply(fn, record.thisArg, record.rawArgs),
    )
  }
  respond.isAsync = isAsyncFunction(fn)
  return respond
}

export function delayed(respond: Respond, delay: number | undefined): Respond {
  if (delay === undefined) return respond
  return (invocation) =>
    new Promise((resolve, reject) => {
      const answer = (): void => {
        try {
          resolve(inside(answer, () => respond(invocation)))
        } catch (error) {
          reject(error)
        }
      }
      after(invocation, delay, answer, reject)
    })
}

/** A promise that we reject. No handler is attached to it, so it is still an unhandled rejection if the code drops it. */
function ownRejection(
  invocation: Invocation,
  arrange: (reject: (reason: unknown) => void) => void,
): Promise<never> {
  invocation.settlesItself = true
  return new Promise((_, reject) =>
    arrange((reason) => {
      // Queued first, so that the ledger knows before the code's own handlers run.
      if (!invocation.isRelayed) {
        realTimers.queueMicrotask(() =>
          recordSettling(invocation.ledger, invocation.record, 'rejected', reason),
        )
      }
      reject(reason)
    }),
  )
}

export function rejecting(error: unknown, delay?: number): Respond {
  return (invocation) =>
    ownRejection(invocation, (reject) =>
      delay === undefined ? reject(error) : after(invocation, delay, () => reject(error), reject),
    )
}

function isAbortSignal(value: unknown): value is AbortSignal {
  return isObject(value) && typeof value.aborted === 'boolean' && typeof value.addEventListener === 'function'
}

export const hanging: Respond = (invocation) =>
  ownRejection(invocation, (reject) => {
    const { record, scope, ledger } = invocation
    const letGo = holdBack(ledger)
    const signals = record.rawArgs.flatMap((arg) => [arg, isObject(arg) && arg.signal]).filter(isAbortSignal)
    const stopListening = (): void =>
      signals.forEach((signal) => signal.removeEventListener('abort', onAbort))
    const onAbort = (): void => {
      letGo()
      stopListening()
      reject(signals.find((signal) => signal.aborted)?.reason)
    }
    if (signals.some((signal) => signal.aborted)) return onAbort()
    for (const signal of signals) signal.addEventListener('abort', onAbort)
    if (!scope.closed) onEnd(scope.run, stopListening)
  })

export function callingBack(args: readonly unknown[], delay: number | undefined): Respond {
  return (invocation) => {
    const { record, scope } = invocation
    const callback = record.rawArgs.findLast((arg) => typeof arg === 'function') as AnyFunction | undefined
    if (!callback) {
      throw violation(scope, {
        message: `${describeCall(record)} was told to call back, but none of its arguments is a function.`,
      })
    }
    const callBack = (): void => {
      try {
        apply(callback, undefined, args)
      } catch (error) {
        // Report the callback's error as this test's. Thrown from a microtask, it would fail the file and leave the
        // test green.
        const open = chainOf(scope).find((link) => !link.closed && link.run === scope.run)
        if (!open) throw error
        const problem = isObject(error) ? (error as unknown as Error) : new Error(String(error))
        addCheck(open, { problem: () => problem, evenIfFailed: true })
      }
    }
    if (delay === undefined) realTimers.queueMicrotask(callBack)
    else after(invocation, delay, callBack)
    return invocation.double.isAsync ? Promise.resolve() : undefined
  }
}

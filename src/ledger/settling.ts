import { inside } from '../host/activity'
import { nextOrder } from '../host/host'
import { shared } from '../host/shared'
import { findDescriptor, isMockObject, isNativePromise, isObject, type AnyFunction } from '../host/values'
import { holding } from '../patch/patch'
import { onEnd, type Scope } from '../scope/scope'
import { recordSettling, type Ledger } from './ledger'
import { callees, type CallRecord } from './record'

// How a call gets its outcome from the promise or thenable that it gave.

const { then: nativeThen } = Promise.prototype
const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect

type Settle = (outcome: 'resolved' | 'rejected', value: unknown, order?: number) => void

interface Watcher {
  /** The code has called `then`. */
  start(): void
  readonly settle: Settle
}

/** By thenable: the calls that gave it, and wait for the code to await it. */
const waiting = shared('thenable-watchers', () => new WeakMap<object, Set<Watcher>>())

/** Listens beside the caller, who gets the same promise and so waits no extra tick. */
export function watchPromise(ledger: Ledger, record: CallRecord, promise: Promise<unknown>): void {
  apply(nativeThen, promise, [
    (value: unknown) => recordSettling(ledger, record, 'resolved', value),
    (reason: unknown) => recordSettling(ledger, record, 'rejected', reason),
  ])
}

/** A thenable or a subclass of `Promise`. Calling its `then` may start a query. Finding out runs no getter. */
export function mayBeLazy(value: unknown): value is PromiseLike<unknown> {
  try {
    return (
      isObject(value) &&
      'then' in value &&
      !isMockObject(value) &&
      typeof findDescriptor(value, 'then')?.value === 'function'
    )
  } catch {
    // A proxy that refuses to be asked.
    return false
  }
}

/** Calling `then` ourselves could start a lazy query, so we watch for the code to call it, until `scope` ends. */
export function watchThenable(
  scope: Scope,
  ledger: Ledger,
  record: CallRecord,
  thenable: PromiseLike<unknown>,
): void {
  const settle: Settle = (outcome, value, order) => {
    if (record.settledOrder !== undefined) return
    record.promise ??= thenable
    // As for `await`, one that gives another promise has that one's outcome.
    if (outcome === 'resolved' && isNativePromise(value)) watchPromise(ledger, record, value)
    else if (outcome === 'resolved' && mayBeLazy(value)) watchThenable(scope, ledger, record, value)
    else recordSettling(ledger, record, outcome, value, order)
  }
  const start = (): void => {
    if (record.settledOrder === undefined)
      Object.assign(record, { promise: record.promise ?? thenable, outcome: 'pending', value: undefined })
  }
  if (!scope.closed) (waiting.get(thenable) ?? listenTo(scope, thenable)).add({ start, settle })
}

function listenTo(scope: Scope, thenable: object): Set<Watcher> {
  const watchers = new Set<Watcher>()
  const stop = (): void => {
    if (waiting.get(thenable) === watchers) waiting.delete(thenable)
    for (const uncover of covers.splice(0)) uncover()
  }
  const reporting =
    (outcome: 'resolved' | 'rejected', handler: unknown) =>
    (...args: unknown[]): unknown => {
      inside(reporting, () => watchers.forEach(({ settle }) => settle(outcome, args[0])))
      if (typeof handler === 'function') return apply(handler, undefined, args)
      if (outcome === 'rejected') throw args[0]
      return args[0]
    }
  // A `finally` callback is not told the outcome, which we learn a tick later. But it runs when the thenable settles,
  // so its place in the order is noted.
  let settledAt: number | undefined
  const marking = (callback: AnyFunction) => (): unknown => {
    settledAt = nextOrder()
    return callback()
  }
  /** Learns the outcome from the promise that the method gave, unless `then` has been called on the way. */
  const follow = (result: unknown): void => {
    if (waiting.get(thenable) !== watchers || !isNativePromise(result)) return
    stop()
    for (const { start } of watchers) start()
    const report = (outcome: 'resolved' | 'rejected') => (value: unknown) =>
      inside(follow, () => watchers.forEach(({ settle }) => settle(outcome, value, settledAt)))
    apply(nativeThen, result, [report('resolved'), report('rejected')])
  }
  const covers = [
    cover(thenable, 'then', ([onResolved, onRejected, ...rest]) => {
      stop()
      for (const { start } of watchers) start()
      return [reporting('resolved', onResolved), reporting('rejected', onRejected), ...rest]
    }),
    // The `catch` and `finally` of Prisma, mongoose and openai do not go through `then`.
    cover(
      thenable,
      'catch',
      (args) =>
        args.length === 1 && typeof args[0] === 'function' ? [reporting('rejected', args[0])] : args,
      follow,
    ),
    cover(
      thenable,
      'finally',
      (args) => (typeof args[0] === 'function' ? [marking(args[0] as AnyFunction), ...args.slice(1)] : args),
      follow,
    ),
  ]
  waiting.set(thenable, watchers)
  onEnd(scope.run, stop)
  return watchers
}

/**
 * Wraps a method, so that its arguments go through `change` and its result is shown to `see`. Call the result to
 * unwrap it.
 */
function cover(
  object: object,
  key: string,
  change: (args: unknown[]) => unknown[],
  see?: (result: unknown) => void,
): () => void {
  const method: unknown = findDescriptor(object, key)?.value
  if (typeof method !== 'function') return () => {}
  const own = getOwnPropertyDescriptor(object, key)
  const value = new Proxy(method, {
    apply(_, self, args) {
      const result: unknown = apply(
        method,
        self,
        inside(cover, () => change(args)),
      )
      if (see) inside(cover, () => see(result))
      return result
    },
  })
  if (callees.has(method)) callees.set(value, callees.get(method)!)
  try {
    defineProperty(object, key, holding(value, own, false))
  } catch {
    // A proxy that refuses, as a frozen object does. The outcome stays 'returned'.
  }
  return () => {
    if (getOwnPropertyDescriptor(object, key)?.value !== value) return
    if (own) defineProperty(object, key, own)
    else deleteProperty(object, key)
  }
}

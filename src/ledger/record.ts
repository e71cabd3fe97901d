import { valueAtCall, type Snapshot } from '../arguments/copy/snapshot'
import { isNativeMock, type NativeMock } from '../host/native-mock'
import { shared } from '../host/shared'
import type { AnyFunction } from '../host/values'
import type { Site } from '../report/site'
import type { Scope } from '../scope/scope'

export type CallOutcome = 'returned' | 'threw' | 'pending' | 'resolved' | 'rejected'

/** What the ledger knows of a double. */
export interface Callee {
  readonly fn: AnyFunction
  /** The object it is a member of. */
  readonly holder: object | undefined
  /** The scope that made it. A native mock has none. */
  readonly home?: Scope
  /** Its name in the current scope. */
  name(): string
  /** Brings the ledger up to date with what the runner has done to the native mock that it answers for. */
  beforeRead?: () => void
}

/** Every double, by its function, and by the native mock that it answers for. */
export const callees = shared('callees', () => new WeakMap<object, Callee>())

/** One of the runner's mocks that no double answers for. Its calls are in no ledger, and we cannot change its answers. */
export function isForeignMock(value: unknown): value is NativeMock {
  return isNativeMock(value) && !callees.has(value)
}

/**
 * The one record of a call, from which every answer is worked out. Fields that most calls lack are optional, to keep
 * it small.
 */
export interface CallRecord {
  readonly callee: Callee
  /** Its name in the scope where the call was made. */
  readonly label: { name(): string }
  readonly rawArgs: readonly unknown[]
  /** By argument; absent when none needed one. */
  snapshots?: readonly (Snapshot | undefined)[]
  readonly thisArg: unknown
  /** On the runner's counter, so it compares with the calls of native mocks. */
  order: number
  site?: Site
  time?: number
  /** A call that has not returned yet is pending too. */
  outcome: CallOutcome
  value: unknown
  /** The promise that it gave, or the thenable once the code has called its `then`. */
  promise?: PromiseLike<unknown>
  /** The promise came from `resolves(…)` and is resolved already, although `outcome` says so only a microtask later. */
  isSureToResolve?: boolean
  settledOrder?: number
  /** Its answer ran to its end, even if the caller was told that it failed. Only `everyFault` and `everyOrder` set it. */
  tookEffect?: boolean
  /** The object that `new` gave. */
  instance?: unknown
  isForgotten?: boolean
}

/** A call that is in no ledger yet. */
export function createRecord(
  callee: Callee,
  label: CallRecord['label'],
  rawArgs: readonly unknown[],
  thisArg: unknown,
): CallRecord {
  return {
    callee,
    label,
    rawArgs,
    thisArg,
    order: 0,
    outcome: 'pending',
    value: undefined,
  }
}

/** The arguments as they were at the call: the originals while they are unchanged, and copies once they are not. */
export function argsOf({ rawArgs, snapshots }: CallRecord): unknown[] {
  return rawArgs.map((arg, i) => {
    const snapshot = snapshots?.[i]
    return snapshot ? valueAtCall(snapshot) : arg
  })
}

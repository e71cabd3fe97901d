import type { Site } from '../report/site'
import { shared } from '../host/shared'
import type { AnyFunction } from '../host/values'
import { valueAtCall, type Snapshot } from '../arguments/copy/snapshot'

export type CallOutcome = 'returned' | 'threw' | 'pending' | 'resolved' | 'rejected'

/** What the ledger knows of a double. */
export interface Callee {
  readonly fn: AnyFunction
  /** The object it is a member of. */
  readonly holder: object | undefined
  /** Its name in the current scope. */
  name(): string
}

/** Every double, by its function. */
export const callees = shared('callees', () => new WeakMap<object, Callee>())

/** The one record of a call. Everything that users can ask is worked out from these. What most calls lack is left off, to keep it small. */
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
  promise?: Promise<unknown>
  settledOrder?: number
  /** The object that `new` gave. */
  instance?: unknown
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

import type { Site } from '../report/site'
import { shared } from '../shared'
import type { AnyFunction } from '../values'
import { valueAtCall, type Snapshot } from './snapshot'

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

/** The one record of a call. Everything that users can ask is worked out from these. */
export interface CallRecord {
  readonly callee: Callee
  /** Its name in the scope where the call was made. */
  readonly label: { name(): string }
  readonly rawArgs: readonly unknown[]
  /** By argument; absent when none needed one. */
  readonly snapshots: readonly (Snapshot | undefined)[] | undefined
  readonly thisArg: unknown
  /** On the runner's counter, so it compares with the calls of native mocks. */
  readonly order: number
  readonly site: Site | undefined
  readonly time: number | undefined
  /** A call that has not returned yet is pending too. */
  outcome: CallOutcome
  value: unknown
  promise: Promise<unknown> | undefined
  settledOrder: number | undefined
  /** The object that `new` gave. */
  instance: unknown
}

/** The arguments as they were at the call: the originals while they are unchanged, and copies once they are not. */
export function argsOf({ rawArgs, snapshots }: CallRecord): unknown[] {
  return rawArgs.map((arg, i) => {
    const snapshot = snapshots?.[i]
    return snapshot ? valueAtCall(snapshot) : arg
  })
}

import { inside } from '../../host/activity'
import { callsTo, ledgerOf, usageOf } from '../../ledger/ledger'
import type { CallRecord } from '../../ledger/record'
import { valueAtCall } from '../../arguments/copy/snapshot'
import { unsharedScope } from '../../scope/current'
import { showingValues } from '../../host/values'
import type { DoubleCore } from '../behaviour'
import type { MockResult, MockSettledResult, MockState } from '../types'

// The `mock` property, through which the runners' own matchers read a double.

interface View {
  readonly state: MockState
  append(record: CallRecord): void
}

export function mockStateOf(double: DoubleCore): MockState {
  const scope = unsharedScope('The ledger')
  if (!scope) return createView([]).state
  const usage = usageOf(ledgerOf(scope), double)
  return ((usage.view ??= createView(callsTo(ledgerOf(scope), double))) as View).state
}

function resultOf(record: CallRecord): MockResult {
  return {
    get type() {
      return record.promise || record.outcome === 'returned'
        ? 'return'
        : record.outcome === 'threw'
          ? 'throw'
          : 'incomplete'
    },
    get value() {
      return record.promise ?? record.value
    },
  }
}

function settledResultOf(record: CallRecord): MockSettledResult {
  return {
    get type() {
      const { outcome } = record
      return outcome === 'pending'
        ? 'incomplete'
        : outcome === 'threw' || outcome === 'rejected'
          ? 'rejected'
          : 'fulfilled'
    },
    get value() {
      return record.value
    },
  }
}

const shownResult = (record: CallRecord): MockResult => showingValues(resultOf(record))
const shownSettledResult = (record: CallRecord): MockSettledResult => showingValues(settledResultOf(record))

/** The arrays are live, as a native mock's are: one that a test has kept goes on growing. */
function createView(records: CallRecord[]): View {
  const columns = new Map<(record: CallRecord) => unknown, unknown[]>()
  const column = <T>(read: (record: CallRecord) => T): T[] =>
    inside(column, () => {
      if (!columns.has(read)) columns.set(read, records.map(read))
      return columns.get(read) as T[]
    })
  const contextOf = (record: CallRecord): unknown => record.instance ?? record.thisArg
  const orderOf = (record: CallRecord): number => record.order

  const state: MockState = {
    get calls() {
      return column(liveArguments)
    },
    get lastCall() {
      return state.calls[records.length - 1]
    },
    get results() {
      return column(shownResult)
    },
    get settledResults() {
      return column(shownSettledResult)
    },
    get contexts() {
      return records.map(contextOf)
    },
    get instances() {
      return records.map(contextOf)
    },
    get invocationCallOrder() {
      return column(orderOf)
    },
  }
  const append = (record: CallRecord): void => {
    records.push(record)
    columns.forEach((items, read) => items.push(read(record)))
  }
  return { state, append }
}

/** An argument list whose items follow their snapshots, however long the list is kept. */
function liveArguments(record: CallRecord): unknown[] {
  const args = [...record.rawArgs]
  record.snapshots?.forEach((snapshot, i) => {
    if (!snapshot) return
    const get = (): unknown => inside(get, () => valueAtCall(snapshot))
    const set = (value: unknown): void => void Object.defineProperty(args, i, { value, writable: true })
    Object.defineProperty(args, i, { get, set, enumerable: true, configurable: true })
  })
  return record.snapshots ? showingValues(args) : args
}

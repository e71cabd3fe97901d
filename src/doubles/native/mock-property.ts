import { valueAtCall } from '../../arguments/copy/snapshot'
import { inside } from '../../host/activity'
import { host } from '../../host/host'
import { showingValues } from '../../host/values'
import { checkReadable, selectFunctions } from '../../ledger/gate'
import { ledgerOf, outerLedgers, usageOf } from '../../ledger/ledger'
import type { CallRecord } from '../../ledger/record'
import { failure } from '../../report/errors'
import { currentScope } from '../../scope/current'
import { addCheck } from '../../scope/problems'
import { onEnd, type Scope } from '../../scope/scope'
import type { DoubleCore } from '../behaviour'
import type { MockResult, MockSettledResult, MockState } from '../types'
import type { MockProperty, Read, View } from './mock-view'

// The `mock` property, through which the runners' own matchers read a double.

export function mockStateOf(double: DoubleCore): MockState {
  return (double.mockProperty ??= createProperty(double)).state
}

/** Call it before the calls are cleared. In Jest, a `mock` that was kept keeps the old calls. In Vitest it goes on. */
export function beforeClearing(scope: Scope, double: DoubleCore): void {
  if (!double.mockProperty || host.runner?.name === 'Vitest') return
  double.mockProperty.frozen = viewIn(scope, double)
  double.mockProperty = undefined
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

// Two functions, since each stands for a list of its own.
const contextOf: Read = (record) => record.instance ?? record.thisArg
const instanceOf: Read = (record) => contextOf(record)

export const COLUMNS = {
  calls: liveArguments,
  results: shownResult,
  settledResults: shownSettledResult,
  contexts: contextOf,
  instances: instanceOf,
  invocationCallOrder: (record) => record.order,
} satisfies Record<string, Read>

function createProperty(double: DoubleCore): MockProperty {
  const column = (read: Read): unknown[] => {
    if (property.frozen) return property.frozen.column(read)
    checkReadable(() => `${double.name()}.mock`, selectFunctions([double.fn]))
    const scope = currentScope()
    return scope ? viewIn(scope, double).column(read) : []
  }
  const state = {}
  const define = (key: string, read: () => unknown, set?: (items: unknown[]) => void): void => {
    const get = (): unknown => inside(get, read)
    Object.defineProperty(state, key, { get, set, enumerable: true, configurable: true })
  }
  for (const [key, read] of Object.entries(COLUMNS))
    define(
      key,
      () => column(read),
      (items) => void column(read).splice(0, Infinity, ...items),
    )
  define('lastCall', () => column(liveArguments).at(-1))
  // Vitest 3's `spyOn` takes over the answers of the mock that it covers, and asks for them here.
  Object.defineProperty(state, '_state', {
    value: () => ({ implementation: double.fn, onceImplementations: [] }),
  })
  const property: MockProperty = { state: showingValues(state) as MockState }
  return property
}

/** The lists are live, as a native mock's are: one that a test has kept goes on growing. */
export function viewIn(scope: Scope, double: DoubleCore): View {
  const usage = usageOf(ledgerOf(scope), double)
  if (usage.view) return usage.view as View
  const { records } = usage
  const columns = new Map<Read, unknown[]>()
  const view: View = {
    columns,
    column(read) {
      if (!columns.has(read)) columns.set(read, records.map(read))
      if (read === COLUMNS.invocationCallOrder) watchForCopies(scope, double, view)
      return columns.get(read)!
    },
    append: (record) => columns.forEach((items, read) => items.push(read(record))),
    noteInstance(record) {
      for (const items of [columns.get(contextOf), columns.get(instanceOf)])
        items?.splice(items.lastIndexOf(record.thisArg) >>> 0, 1, record.instance)
    },
  }
  if (!scope.concurrent && !scope.closed) borrowColumns(scope, double, view)
  return (usage.view = view)
}

/** A list that `beforeAll` has kept would stay empty for ever, so it shows each test's calls while that runs. */
function borrowColumns(scope: Scope, double: DoubleCore, { columns }: View): void {
  const { records } = usageOf(ledgerOf(scope), double)
  for (const { usage } of outerLedgers(scope)) {
    for (const [read, items] of (usage.get(double)?.view as View | undefined)?.columns ?? []) {
      if (columns.has(read)) continue
      const theirs = items.splice(0, Infinity, ...records.map(read))
      columns.set(read, items)
      onEnd(scope.run, () => void items.splice(0, Infinity, ...theirs))
    }
  }
}

const watched = new WeakSet<View>()

/** Vitest 4 copies a mock from an automocked prototype to each instance. The copy of a double only adds to its lists. */
function watchForCopies(scope: Scope, double: DoubleCore, view: View): void {
  if (watched.has(view) || double.placement || host.runner?.name !== 'Vitest') return
  watched.add(view)
  const { records } = usageOf(ledgerOf(scope), double)
  const message = (): string =>
    `${double.name()} is on the prototype of an automocked class, and Vitest gave an instance a copy that knows none of its answers.\n` +
    'Leave the prototype as it is, and use mocked(Class.prototype).'
  addCheck(scope.run, {
    evenIfFailed: true,
    problem: () =>
      view.columns.get(COLUMNS.invocationCallOrder)!.length > records.length
        ? failure({ message: message() })
        : undefined,
  })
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

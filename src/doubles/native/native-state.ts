import { inside } from '../../host/activity'
import { TINYSPY, type NativeMock } from '../../host/native-mock'
import { isNativePromise, type Fields } from '../../host/values'
import { checkReadable, selectFunctions } from '../../ledger/gate'
import { carryOver, ledgerOf } from '../../ledger/ledger'
import { nativeRecords } from '../../ledger/native-calls'
import type { CallRecord } from '../../ledger/record'
import { watchPromise } from '../../ledger/settling'
import { callers } from '../../report/site'
import type { Scope } from '../../scope/scope'
import type { DoubleCore } from '../behaviour'
import { COLUMNS, viewIn } from './mock-property'

// A native mock's own lists of calls, which the runner's matchers read.

const MACHINERY = /jest-mock|@vitest[/+_]spy|[/\\]spy[.-][^/\\]*js/

/** In a browser, Vitest's files are bundled under other names, so its `registerCalls` and the like go by their own. */
function isMockMachinery({ name, file }: { name: string; file: string }): boolean {
  return (
    MACHINERY.test(file) || /^register(Calls|InvocationOrder|(Settled)?Result|Instance|Context)/.test(name)
  )
}

/** The lists themselves. Vitest 3 keeps some of them in tinyspy, and shows copies. */
function listsOf(native: NativeMock): unknown[][] {
  const holders = [native.mock, (native as unknown as Fields)[TINYSPY] ?? {}]
  const keys = [...Object.keys(COLUMNS), 'resolves']
  return holders.flatMap((holder) => keys.map((key) => (holder as Fields)[key])).filter(Array.isArray)
}

export interface Mirror {
  /** The `mock` object that it covers. Jest makes a new one when it clears. */
  readonly state: object
  /** Whether the runner has begun a call since this was last asked. */
  takeCall(): boolean
  /** Gives the mock its own lists back, cut to `length`. */
  remove(length: number): void
}

/** Has the native mock show the double's lists, and so only the running test's calls. */
export function mirror(native: NativeMock, double: DoubleCore, viewScope: () => Scope | undefined): Mirror {
  const state = native.mock
  const lists = listsOf(native)
  const found = Object.getOwnPropertyDescriptors(state) as PropertyDescriptorMap
  const guarded = new WeakMap<unknown[], unknown[]>()
  let hasCall = false

  /** The runner adds each call to the lists, and the double does too. Only the double's entry is kept. */
  const guard = (items: unknown[], key: string): unknown[] => {
    const set = (_: unknown[], index: string | symbol, value: unknown): boolean => {
      if (index === 'length') items.length = Math.min(items.length, value as number)
      else if (Number(index) < items.length) items[Number(index)] = value
      else if (key === 'calls') hasCall = true
      return true
    }
    if (!guarded.has(items)) guarded.set(items, new Proxy(items, { set }))
    return guarded.get(items)!
  }

  for (const [key, read] of Object.entries(COLUMNS)) {
    const own = found[key]
    if (!own) continue
    const get = (): unknown =>
      inside(get, () => {
        const scope = viewScope()
        if (!scope) return own.get ? own.get.call(state) : own.value
        // The runner reads the lists at the start of each call too, and that is no question.
        if (ledgerOf(scope).absent.has(double) && !callers(1, get).some(isMockMachinery))
          checkReadable(`${double.name()}.mock`, selectFunctions([double.fn]))
        return guard(viewIn(scope, double).column(read), key)
      })
    const set = (items: unknown[]): void => void (get() as unknown[]).splice(items.length)
    Object.defineProperty(state, key, { get, set, enumerable: true, configurable: true })
  }
  const lastCall = { get: () => state.calls.at(-1), set() {}, enumerable: true, configurable: true }
  Object.defineProperty(state, 'lastCall', lastCall)

  return {
    state,
    takeCall() {
      const had = hasCall
      hasCall = false
      return had
    },
    remove(length) {
      delete (state as Fields).lastCall
      Object.defineProperties(state, found)
      for (const list of lists) list.length = Math.min(list.length, length)
      if (found.lastCall?.writable && length === 0) delete (state as Fields).lastCall
    },
  }
}

/** Gives the double the calls that this test has made already. It returns how many of the mock's calls outlast `scope`. */
export function takeEarlierCalls(scope: Scope, native: NativeMock, double: DoubleCore): number {
  const { calls, settledResults } = native.mock
  const { run } = scope
  // Outside a test, there is no telling the calls of earlier tests from this scope's own.
  const theirs = run.kind === 'test' || run.kind === 'block' ? nativeRecords(native) : []
  const first = calls.length - theirs.length
  const ledger = ledgerOf(scope)
  const records = theirs.map((their, i) => {
    const record: CallRecord = { ...their, callee: double, label: double }
    const { value } = record
    const settled = settledResults?.[first + i]
    if (!settledResults || !isNativePromise(value)) return record
    if (settled && settled.type !== 'incomplete')
      return Object.assign(record, {
        promise: value,
        outcome: settled.type === 'rejected' ? 'rejected' : 'resolved',
        value: settled.value,
      })
    watchPromise(ledger, record, value)
    return Object.assign(record, { promise: value, outcome: 'pending', value: undefined })
  })
  carryOver(ledger, double, records as CallRecord[])
  return first
}

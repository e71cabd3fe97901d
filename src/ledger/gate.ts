import { host } from '../host/host'
import { isNativeMock } from '../host/native-mock'
import type { AnyFunction } from '../host/values'
import { misuse } from '../report/errors'
import { print } from '../report/print'
import { currentCalls } from './ledger'
import { nativeRecords } from './native-calls'
import type { CallRecord } from './record'
import { concerns, describeCallOf, type Atom } from './steps'

// What readers get calls through. It refuses a question that the ledger cannot answer.

/** This test's calls to the given doubles and native mocks, in order. */
export function recordsOf(functions: ReadonlySet<AnyFunction>): CallRecord[] {
  const ours = currentCalls().filter((record) => functions.has(record.callee.fn))
  const natives = [...functions].filter(isNativeMock)
  if (natives.length === 0) return ours
  if (natives.length < functions.size && !host.runner) {
    throw misuse(
      "Doubles and the runner's own mocks can be ordered together only with 'callbook/setup' in setupFiles.",
    )
  }
  return [...ours, ...natives.flatMap(nativeRecords)].sort((a, b) => a.order - b.order)
}

/** Refuses a `resolved(…)` and the like whose calls gave no promise to settle. */
export function checkSettles(atom: Atom, records: readonly CallRecord[]): void {
  if (atom.moment === 'called' || records.some((record) => record.promise && concerns(atom, record))) return
  const plain = records.find((record) => record.outcome !== 'pending' && concerns(atom, record))
  if (!plain) return
  throw misuse(
    `${atom.moment}(${describeCallOf(atom)}) needs a native promise, but the call ${plain.outcome} ${print(plain.value)}.\n` +
      `Give the stub an async answer such as .resolves(…), or use the step without ${atom.moment}().`,
  )
}

import { host } from '../host/host'
import type { NativeMock } from '../host/native-mock'
import { currentScope } from '../scope/current'
import { createRecord, type Callee, type CallRecord } from './record'

/** This test's calls to one of the runner's mocks, as records. The mock itself keeps those of earlier tests too. */
export function nativeRecords(fn: NativeMock): CallRecord[] {
  const since = host.runner ? (currentScope()?.run.openedAt ?? 0) : 0
  const callee: Callee = { fn, holder: undefined, name: () => fn.getMockName() }
  const { calls, invocationCallOrder, results, contexts } = fn.mock
  return calls
    .map((rawArgs, i) => {
      const record = createRecord(callee, callee, rawArgs, contexts?.[i])
      const outcome = { return: 'returned', throw: 'threw' }[results[i]!.type] ?? 'pending'
      return Object.assign(record, { order: invocationCallOrder[i], outcome, value: results[i]!.value })
    })
    .filter(({ order }) => order > since)
}

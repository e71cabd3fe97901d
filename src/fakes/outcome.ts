import type { CallRecord } from '../ledger/record'

/** Whether the caller got an error. The call may still have taken effect, if the fault was a lost reply. */
export function seemsFailed({ outcome }: CallRecord): boolean {
  return outcome === 'threw' || outcome === 'rejected'
}

export function isUnfinished({ outcome, isSureToResolve }: CallRecord): boolean {
  return outcome === 'pending' && !isSureToResolve
}

/** Whether the call failed without taking effect, whoever made it fail. */
export function hasFailed(record: CallRecord): boolean {
  return seemsFailed(record) && !record.tookEffect
}

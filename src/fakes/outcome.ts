import type { CallRecord } from '../ledger/record'

/** What the caller was told, which after a lost reply is not what happened. */
export function seemsFailed({ outcome }: CallRecord): boolean {
  return outcome === 'threw' || outcome === 'rejected'
}

export function isUnfinished({ outcome, isSureToResolve }: CallRecord): boolean {
  return outcome === 'pending' && !isSureToResolve
}

/** A call that failed has had no effect on a fake, whoever made it fail. */
export function hasFailed(record: CallRecord): boolean {
  return seemsFailed(record) && !record.tookEffect
}

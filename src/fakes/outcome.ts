import type { CallRecord } from '../ledger/record'

/** A call that failed has had no effect on a fake, whoever made it fail. */
export function hasFailed({ outcome }: CallRecord): boolean {
  return outcome === 'threw' || outcome === 'rejected'
}

export function isUnfinished({ outcome, isSureToResolve }: CallRecord): boolean {
  return outcome === 'pending' && !isSureToResolve
}

import type { Usage } from '../../ledger/ledger'
import type { CallRecord } from '../../ledger/record'
import type { MockState } from '../types'

export type Read = (record: CallRecord) => unknown

/** One test's calls to one double, as the lists that `mock` has. Each list is made when it is first read. */
export interface View extends NonNullable<Usage['view']> {
  readonly columns: Map<Read, unknown[]>
  column(read: Read): unknown[]
}

/** The object that `mock` gives. It shows the running test's calls, unless it has been left behind with `frozen`. */
export interface MockProperty {
  readonly state: MockState
  frozen?: View
}

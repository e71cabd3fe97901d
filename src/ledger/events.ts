import { print, printCall, type PrintLimits } from '../report/print'
import { argsOf, type CallRecord } from './record'
import { concerns, hasReached, type Atom } from './steps'

/** A call being made, or its promise settling. */
export interface LedgerEvent {
  readonly record: CallRecord
  readonly settles: boolean
}

/** The calls in order, merged with the settling of those that `withSettling` picks. */
export function eventsOf(
  records: readonly CallRecord[],
  withSettling: (record: CallRecord) => boolean,
): LedgerEvent[] {
  const calls = records.map((record) => ({ record, settles: false }))
  const settlings = records
    .filter((record) => record.settledOrder !== undefined && withSettling(record))
    .map((record) => ({ record, settles: true }))
  const orderOf = ({ record, settles }: LedgerEvent): number =>
    settles ? record.settledOrder! : record.order
  return settlings.length === 0 ? calls : [...calls, ...settlings].sort((a, b) => orderOf(a) - orderOf(b))
}

export function matchesEvent(atom: Atom, { record, settles }: LedgerEvent): boolean {
  return settles === (atom.moment !== 'called') && hasReached(atom, record) && concerns(atom, record)
}

export function describeCall(record: CallRecord, limits?: PrintLimits): string {
  return printCall(record.label.name(), argsOf(record), limits)
}

export function describeEvent({ record, settles }: LedgerEvent, limits?: PrintLimits): string {
  const value = (): string => (record.value === undefined ? '' : ` ${print(record.value, limits)}`)
  if (settles) return `${record.label.name()} ${record.outcome}${value()}`
  return describeCall(record, limits) + (record.outcome === 'threw' ? ` threw${value()}` : '')
}

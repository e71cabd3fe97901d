import { describeCall } from '../../ledger/events'
import type { CallRecord } from '../../ledger/record'
import { locate } from '../../report/site'
import { at, lines } from '../../report/text'
import { hasFailed } from '../outcome'
import { isOpen, statusOf, type Book, type Transaction } from './book'

export function callAt(record: CallRecord): string {
  return describeCall(record) + at(locate(record.site))
}

/** Such as `the transaction that began at src/bank.ts:12`. */
export function describeTransaction({ parent, start }: Transaction): string {
  const kind = parent ? 'savepoint' : 'transaction'
  const location = locate(start.site)
  return location ? `the ${kind} that began at ${location}` : `a ${kind}`
}

/** Such as `was rolled back`. */
export function describeStatus(transaction: Transaction): string {
  const status = statusOf(transaction)
  const { end } = transaction
  if (status === 'not begun') return 'failed to begin'
  if (status === 'open') return 'is still open'
  if (status === 'committing') return 'has a commit that is still pending'
  return end!.verdict === 'committed' && end!.by && hasFailed(end!.by) ? 'failed to commit' : `was ${status}`
}

export function outsideTransaction(record: CallRecord, { transactions }: Book): string {
  const open = transactions.findLast(isOpen)
  return lines(
    `${callAt(record)} was called outside any transaction, which { outside: 'fail' } forbids.`,
    open
      ? `It is no part of ${describeTransaction(open)}, and would not be rolled back with it.\nMake the call on that transaction's handle.`
      : 'No transaction is open. Make the call inside one, on its handle.',
  )
}

export function finishedHandle(record: CallRecord, ended: Transaction): string {
  return lines(
    `${callAt(record)} was called on a finished handle: ${describeTransaction(ended)} ${describeStatus(ended)}.`,
    'Is an await missing inside the transaction, or was its handle kept?',
  )
}

export function foreignHandle(record: CallRecord, owner: string): string {
  return lines(
    `${callAt(record)} was called on the handle of a transaction that belongs to ${owner}.`,
    'Each test has its own transactions. Begin this one in the test, or in beforeEach.',
  )
}

export function nothingToEnd(record: CallRecord): string {
  return lines(
    `${callAt(record)} was called with no transaction open on that object.`,
    'Call begin() first. A transaction that has a handle is ended on the handle.',
  )
}

export function noSqlTransaction(record: CallRecord): string {
  return lines(
    `${callAt(record)} was called with no transaction open on that object.`,
    'Was BEGIN sent first, on the same object, and as the whole of the first argument?',
  )
}

export function noSuchSavepoint(record: CallRecord): string {
  return lines(
    `${callAt(record)} names a savepoint that is not open.`,
    'Is it misspelt, or has it been released already?',
  )
}

export function listOfQueries(record: CallRecord): string {
  return lines(
    `${record.label.name()}${at(locate(record.site))} was given a list of queries.\nA double runs each as it is called, before the transaction begins, so they cannot be rolled back.`,
    'Pass a function, and make the calls on its handle. Or give this call an answer of its own.',
  )
}

export function leftOpen(transaction: Transaction, byFunction: boolean): string {
  const subject = describeTransaction(transaction)
  return lines(
    `${subject[0]!.toUpperCase()}${subject.slice(1)} was left open.`,
    byFunction
      ? `Its function had not finished in time. Is an await missing before ${transaction.start.label.name()}(…)?`
      : 'Commit it or roll it back on every path, also when a call in it fails.',
  )
}

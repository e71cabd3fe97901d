import { inside } from '../../host/activity'
import { viewOf, type Call } from '../../ledger/calls'
import { allCalls } from '../../ledger/gate'
import type { CallRecord } from '../../ledger/record'
import { interceptMembers } from '../../ledger/subjects'
import { misuse } from '../../report/errors'
import { print } from '../../report/print'
import { currentScope } from '../../scope/current'
import { hasFailed, isUnfinished } from '../outcome'
import { obstacleTo, type Book } from './book'
import { bookOf } from './commands'
import { isTransactional } from './transactional'

/** The running test's book for the subject. Anything else is refused, since nothing of it could have lasted. */
export function currentBook(where: string, subject: unknown): Book {
  const scope = currentScope()
  if (isTransactional(scope, subject)) {
    interceptMembers(where, subject)
    return bookOf(scope!, subject)
  }
  throw misuse(
    `${where}: ${print(subject)} is not transactional.\n` +
      'Pass the object that transactional() returned, not a handle or a member, while its scope is open.',
  )
}

/** The book's queries that are in the ledger, in order. */
export function queriesOf({ queries }: Book): CallRecord[] {
  return allCalls().filter((record) => queries.has(record))
}

export function lastingCalls(book: Book): CallRecord[] {
  return queriesOf(book).filter(
    (record) => !hasFailed(record) && !isUnfinished(record) && !obstacleTo(book.queries.get(record)),
  )
}

/**
 * This test's calls to a transactional object that lasted, in the order they were made. Failed and unfinished
 * calls are left out, and so are `transaction`, `begin`, `commit` and `rollback`.
 *
 * @example
 * expect(committed(db).map((entry) => entry.name)).toEqual(['db.debit', 'db.credit'])
 */
export function committed(db: object): Call[] {
  return inside(committed, () => lastingCalls(currentBook('committed()', db)).map(viewOf))
}

import { hasFailed } from '../outcome'
import type { CallRecord } from '../../ledger/record'
import type { Scope } from '../../scope/scope'

export type Verdict = 'committed' | 'rolled back'

/** `committing` is a `commit()` whose answer is still pending, and `not begun` a `begin()` that failed. */
export type Status = Verdict | 'open' | 'committing' | 'not begun'

/** A transaction, or a savepoint within one. */
export interface Transaction {
  readonly start: CallRecord
  /** It was opened by `begin()`, so it is no transaction at all if that call fails. */
  readonly byBegin: boolean
  readonly parent: Transaction | undefined
  /** Its name, if SQL's `SAVEPOINT` made it. Such a one needs no end of its own. */
  savepoint?: string
  readonly children: Transaction[]
  /** An open sibling that it was started in. As in a database, it is undone with that one if it ends first. */
  within: Transaction | undefined
  /** Its function has only just been called, so a sibling that starts now runs beside it, not in it. */
  starting: boolean
  /**
   * `by` is the `commit()` or `rollback()` call, if there was one. `granted` means that the verdict no longer depends
   * on that call's outcome.
   */
  end: { readonly verdict: Verdict; readonly by?: CallRecord; granted: boolean } | undefined
}

/** What calls are made on: the object itself, or a handle. */
export interface Connection {
  readonly object: object
  /** The test that it belongs to. */
  readonly run: Scope
  /** A handle's own transaction. */
  readonly base: Transaction | undefined
  /** Those that `begin()` has opened on it, oldest first. */
  readonly begun: Transaction[]
  /** Its `begin()`, `commit()` and `rollback()` calls. */
  readonly commands: { readonly name: string; readonly record: CallRecord }[]
}

/** What one test has done with one transactional object. */
export interface Book {
  readonly own: Connection
  readonly transactions: Transaction[]
  /** Each query, with the transaction it was made in. */
  readonly queries: Map<CallRecord, Transaction | undefined>
}

export function connect(object: object, run: Scope, base?: Transaction): Connection {
  return { object, run, base, begun: [], commands: [] }
}

/** Worked out when asked, since a `begin()` or `commit()` may be made to fail after we have seen it. */
export function statusOf({ start, byBegin, end }: Transaction): Status {
  if (byBegin && hasFailed(start)) return 'not begun'
  if (!end) return 'open'
  if (end.verdict === 'rolled back' || end.granted) return end.verdict
  if (hasFailed(end.by!)) return 'rolled back'
  return end.by!.outcome === 'pending' ? 'committing' : 'committed'
}

export function isOpen(transaction: Transaction): boolean {
  return statusOf(transaction) === 'open'
}

/** The transaction and those whose rollback would undo it, innermost first. */
function ancestry(transaction: Transaction | undefined): Transaction[] {
  const chain: Transaction[] = []
  for (let link = transaction; link; link = link.within ?? link.parent) chain.push(link)
  return chain
}

/** The transaction that a `commit()` on the connection would end. */
export function currentOn({ base, begun }: Connection): Transaction | undefined {
  return begun.findLast(isOpen) ?? base
}

/** What keeps a handle from being used: its own transaction, or one around it, that has ended. */
export function endedAround({ base }: Connection): Transaction | undefined {
  for (let link = base; link; link = link.parent) if (!isOpen(link)) return link
  return undefined
}

/** A handle and its savepoints are one connection, so a query on it lands in the savepoint that is open. */
export function innermost(transaction: Transaction | undefined): Transaction | undefined {
  const child = transaction?.children.findLast(isOpen)
  return child ? innermost(child) : transaction
}

export function open(book: Book, connection: Connection, start: CallRecord, byBegin: boolean): Transaction {
  const parent = currentOn(connection)
  const sibling = parent?.children.findLast((child) => isOpen(child) && !child.starting)
  const within = innermost(sibling)
  const transaction = { start, byBegin, parent, children: [], within, starting: false, end: undefined }
  parent?.children.push(transaction)
  book.transactions.push(transaction)
  if (byBegin) connection.begun.push(transaction)
  return transaction
}

/** A rollback takes open savepoints with it. A commit takes only SQL's, so that the others are reported as left open. */
export function close(transaction: Transaction, verdict: Verdict, by?: CallRecord): void {
  transaction.end = { verdict, by, granted: !by }
  // A transaction that outlasts the sibling it started in ran beside that one, and is not undone with it.
  while (transaction.within !== transaction.parent && transaction.within && !isOpen(transaction.within))
    transaction.within = transaction.within.parent
  for (const child of transaction.children.filter(isOpen))
    if (verdict === 'rolled back' || child.savepoint !== undefined) close(child, verdict)
}

/** The transaction that keeps a query from lasting, if there is one. */
export function obstacleTo(transaction: Transaction | undefined): Transaction | undefined {
  return ancestry(transaction).find((link) => !['committed', 'not begun'].includes(statusOf(link)))
}

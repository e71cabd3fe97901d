import type { Invocation } from '../../doubles/behaviour'
import { inside, outside } from '../../host/activity'
import { realTimers } from '../../host/real-timers'
import { isThenable, type AnyFunction } from '../../host/values'
import type { CallRecord } from '../../ledger/record'
import { failure } from '../../report/errors'
import { addCheck, violation } from '../../scope/problems'
import { describeScope, type Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import { seemsFailed } from '../outcome'
import {
  close,
  connect,
  currentOn,
  endedAround,
  innermost,
  isOpen,
  open,
  type Book,
  type Connection,
  type Transaction,
} from './book'
import { createHandle } from './handle'
import {
  finishedHandle,
  foreignHandle,
  leftOpen,
  listOfQueries,
  noSqlTransaction,
  noSuchSavepoint,
  nothingToEnd,
  outsideTransaction,
} from './messages'
import type { SqlCommand } from './sql'

// What each kind of call does to a test's transactions.

/** A call to a transactional object, and what it was made on. */
export interface Request {
  readonly invocation: Invocation
  readonly book: Book
  readonly connection: Connection
}

const BOOKS = new ScopeKey('transaction-books', () => new Map<object, Book>())

/** Asked at the commit of `transaction(fn)`, which calls no double. To fail it, it gives a `commit()` call that failed. */
type CommitBreaker = (db: object, transaction: Invocation, isAsync: boolean) => CallRecord | undefined

export const COMMIT_BREAKER = new ScopeKey<CommitBreaker | undefined>('commit-breaker', (outer) => outer)

export function bookOf({ run }: Scope, object: object): Book {
  const books = BOOKS.own(run)
  if (!books.has(object))
    books.set(object, { own: connect(object, run), transactions: [], queries: new Map() })
  return books.get(object)!
}

function refuse({ invocation }: Request, message: string): never {
  throw violation(invocation.scope, { message })
}

export function checkUsable(request: Request): void {
  const { connection, invocation } = request
  const ended = endedAround(connection)
  if (ended) refuse(request, finishedHandle(invocation.record, ended))
  if (connection.run !== invocation.scope.run)
    refuse(request, foreignHandle(invocation.record, describeScope(connection.run)))
}

export function query(request: Request, allowOutside: boolean): void {
  const { book, connection, invocation } = request
  checkUsable(request)
  const transaction = innermost(currentOn(connection))
  if (!transaction && !allowOutside) refuse(request, outsideTransaction(invocation.record, book))
  book.queries.set(invocation.record, transaction)
}

function start({ book, connection, invocation }: Request, by: 'begin' | 'handle' | 'function'): Transaction {
  const { record, scope } = invocation
  const transaction = open(book, connection, record, by === 'begin')
  addCheck(scope, {
    evenIfFailed: true,
    persists: true,
    problem: () =>
      isOpen(transaction) && transaction.savepoint === undefined
        ? failure({ message: leftOpen(transaction, by === 'function') }, record.site)
        : undefined,
  })
  return transaction
}

export function begin(request: Request): void {
  checkUsable(request)
  request.connection.commands.push({ name: 'begin', record: request.invocation.record })
  start(request, 'begin')
}

/** Code rightly rolls back in a `catch`, not knowing that a failed `begin` or `commit` has left it nothing to undo. */
function isSpareRollback(connection: Connection): boolean {
  const { commands } = connection
  const last = commands.at(-1)
  if (last?.name === 'commit' && seemsFailed(last.record)) return true
  const current = currentOn(connection)
  return !(current && isOpen(current)) && commands.slice(-2).some(({ record }) => seemsFailed(record))
}

/** Gives the transaction that it ends. */
export function end(request: Request, name: 'commit' | 'rollback'): Transaction | undefined {
  const { connection, invocation } = request
  const { record } = invocation
  let transaction: Transaction | undefined
  if (name === 'commit' || !isSpareRollback(connection)) {
    checkUsable(request)
    transaction = currentOn(connection) ?? refuse(request, nothingToEnd(record))
    close(transaction, name === 'commit' ? 'committed' : 'rolled back', record)
  }
  connection.commands.push({ name, record })
  return transaction
}

/** As in PostgreSQL, a `BEGIN` in a transaction does nothing, and `COMMIT` and `ROLLBACK` end all of it. */
export function runSql(request: Request, command: SqlCommand): void {
  const { connection, invocation } = request
  const { record } = invocation
  checkUsable(request)
  const opened: Transaction[] = []
  for (let link = currentOn(connection); link; link = link.parent) opened.push(link)
  const outermost = opened.at(-1)

  if (command.verb === 'begin') return void (outermost ?? start(request, 'begin'))
  if ('chain' in command) {
    if (!outermost) return command.verb === 'commit' ? refuse(request, noSqlTransaction(record)) : undefined
    close(outermost, command.verb === 'commit' ? 'committed' : 'rolled back', record)
    return void (command.chain && start(request, 'begin'))
  }
  if (!outermost) refuse(request, noSqlTransaction(record))
  if (command.verb !== 'savepoint') {
    const savepoint =
      opened.find((link) => link.savepoint === command.name) ?? refuse(request, noSuchSavepoint(record))
    close(savepoint, command.verb === 'release' ? 'committed' : 'rolled back', record)
  }
  // A savepoint that is rolled back to is still there.
  if (command.verb !== 'release') start(request, 'begin').savepoint = command.name
}

/** The answer to `transaction(…)`. Options may stand before or after the function, as each ORM has it. */
export function transact(request: Request): unknown {
  const { double, record, scope } = request.invocation
  const fn = record.rawArgs.find((arg) => typeof arg === 'function') as AnyFunction | undefined
  if (!fn && record.rawArgs.some(Array.isArray)) refuse(request, listOfQueries(record))
  const transaction = start(request, fn ? 'function' : 'handle')
  const connection = connect(request.connection.object, scope.run, transaction)
  const handle = createHandle(connection)
  if (!fn) return double.isAsync ? Promise.resolve(handle) : handle

  const commit = (value: unknown, isAsync = true): unknown =>
    inside(commit, () => {
      if (endedAround(connection)) return value
      const breaker = transaction.parent ? undefined : COMMIT_BREAKER.nearest(scope)
      const failed = breaker?.(connection.object, request.invocation, isAsync)
      close(transaction, 'committed', failed)
      if (failed) throw failed.value
      return value
    })
  const rollBack = (error: unknown): never => {
    inside(rollBack, () => endedAround(connection) || close(transaction, 'rolled back'))
    throw error
  }
  const run = (): unknown => {
    let result: unknown
    try {
      result = outside(() => fn(handle))
    } catch (error) {
      rollBack(error)
    }
    return isThenable(result)
      ? Promise.resolve(result).then(commit, rollBack)
      : commit(result, double.isAsync)
  }

  // Queued before the function runs, so that it comes before whatever follows the function's first `await`.
  realTimers.queueMicrotask(() => (transaction.starting = false))
  try {
    return double.isAsync ? new Promise((resolve) => resolve(run())) : run()
  } finally {
    transaction.starting = true
  }
}

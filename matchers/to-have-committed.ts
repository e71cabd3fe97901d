import { coreOf } from '../src/doubles/behaviour'
import { hasFailed, isUnfinished } from '../src/fakes/outcome'
import { obstacleTo, type Book } from '../src/fakes/transactions/book'
import { currentBook, lastingCalls, queriesOf } from '../src/fakes/transactions/committed'
import { callAt, describeStatus, describeTransaction } from '../src/fakes/transactions/messages'
import { parseSql, runsSql } from '../src/fakes/transactions/sql'
import { isQuery } from '../src/fakes/transactions/transactional'
import { eventsOf } from '../src/ledger/events'
import { checkSettles } from '../src/ledger/gate'
import { listCalls, listEvents } from '../src/ledger/history'
import { searchOrder } from '../src/ledger/order/search'
import type { CallRecord } from '../src/ledger/record'
import { concerns, groupsOf, nameOf, type Atom } from '../src/ledger/steps'
import { misuse, type Report } from '../src/report/errors'
import { print } from '../src/report/print'
import { paragraphs } from '../src/report/text'
import { judge, type MatcherResult, type Verdict } from './verdicts/judge'
import { explainOrder, type OrderFindings } from './verdicts/order-report'
import { endedAs } from './verdicts/transaction-report'

const WHERE = 'toHaveCommitted()'

export function toHaveCommitted(this: unknown, db: unknown, ...args: unknown[]): MatcherResult {
  const hint = { name: 'toHaveCommitted', subject: 'db', args: args.length > 0 ? 'steps' : '' }
  return judge(this, toHaveCommitted, hint, () => {
    if (args.length === 0) return endedAs(WHERE, db, 'committed')
    if (args.length > 1)
      throw misuse(`${WHERE} takes its steps as one list: toHaveCommitted([first, second]).`)
    return findSteps(db, args[0])
  })
}

function findSteps(db: unknown, steps: unknown): Verdict {
  const book = currentBook(WHERE, db)
  const groups = groupsOf(WHERE, steps, 'expect(db).toHaveCommitted([first, second])')
  const atoms = groups.flat()
  for (const atom of atoms) checkStep(db as object, atom, book)
  const settling = new Set(atoms.filter(({ moment }) => moment !== 'called').map(({ fn }) => fn))
  const events = eventsOf(lastingCalls(book), ({ callee }) => settling.has(callee.fn))
  const search = searchOrder(groups, events)
  const pass = search.complete
  if (!pass) for (const atom of atoms) checkSettles(atom, queriesOf(book))
  return { pass, explain: () => explain(book, { groups, events, search, pass }) }
}

/** A step that could never be among the committed calls would make `.not` an assertion that cannot fail. */
function checkStep(db: object, { fn, moment, pattern }: Atom, { queries }: Book): void {
  if (moment === 'rejected')
    throw misuse(`${WHERE}: a rejected call is never committed, so it cannot be a step.`)
  if (parseSql(pattern[0]) && coreOf(fn) && runsSql(coreOf(fn)!, [db])) {
    throw misuse(
      `${WHERE}: ${print(pattern[0])} begins or ends a transaction, so it is never among the committed calls.\n` +
        'Use toHaveCommitted() with no steps, toHaveRolledBack(), or toHaveBeenCalledInOrder().',
    )
  }
  if (isQuery(db, fn) || [...queries.keys()].some(({ callee }) => callee.fn === fn)) return
  throw misuse(
    `${WHERE}: ${nameOf(fn)} is not one of the queries of ${print(db)}, so it is never among the committed calls.\n` +
      'Use toHaveBeenCalledInOrder() for other doubles, and for begin, commit and the like.',
  )
}

function whyLost(book: Book, record: CallRecord): string {
  if (hasFailed(record)) return `it ${record.outcome} ${print(record.value)}.`
  if (isUnfinished(record)) return 'it has not finished. Is an await missing?'
  const obstacle = obstacleTo(book.queries.get(record))!
  return `${describeTransaction(obstacle)} ${describeStatus(obstacle)}.`
}

function explain(book: Book, findings: OrderFindings): Report {
  const { groups, events, search, pass } = findings
  const lasting = new Set(events.map(({ record }) => record))
  const lost = queriesOf(book).filter((record) => !lasting.has(record))
  const index = search.found.flat().findIndex((event) => event === undefined)
  const atoms = groups.flat()
  const culprit = pass ? undefined : lost.findLast((record) => concerns(atoms[index]!, record))
  const lostList = lost.length > 0 && listCalls('Not committed', lost, culprit && [culprit])
  if (culprit) {
    const headline = `Step ${index + 1} of ${atoms.length} did not last: ${callAt(culprit)} was called, but ${whyLost(book, culprit)}`
    return { message: paragraphs(headline, listEvents('Committed', events), lostList) }
  }
  const report = explainOrder(findings)
  return { ...report, message: paragraphs('Among the committed calls:', report.message, lostList) }
}

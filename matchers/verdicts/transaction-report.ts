import { currentBook, queriesOf } from '../../src/fakes/transactions/committed'
import { describeStatus } from '../../src/fakes/transactions/messages'
import { statusOf, type Verdict as Ending } from '../../src/fakes/transactions/book'
import { listing } from '../../src/report/listing'
import { locate } from '../../src/report/site'
import { paragraphs } from '../../src/report/text'
import { listCalls } from '../../src/ledger/history'
import type { Verdict } from './judge'

/** Whether an outermost transaction ended that way. */
export function endedAs(where: string, subject: unknown, wanted: Ending): Verdict {
  const book = currentBook(where, subject)
  const { transactions } = book
  const ended = transactions.filter((transaction) => statusOf(transaction) === wanted)
  const found = ended.find(({ parent }) => !parent)

  const headline = (): string => {
    if (found) return `A transaction was ${wanted}.`
    if (transactions.length === 0) return `No transaction was ${wanted}: none was begun.`
    if (ended.length > 0) return `No outermost transaction was ${wanted}, only a savepoint.`
    const isRunning = transactions.some((each) => ['open', 'committing'].includes(statusOf(each)))
    return `No transaction was ${wanted}.${isRunning ? ' One has not ended: is an await missing?' : ''}`
  }
  const list = (): string =>
    listing(
      'Transactions',
      transactions,
      (transaction) => ({
        text: `${transaction.parent ? `savepoint in ${transactions.indexOf(transaction.parent) + 1}` : 'transaction'} ${describeStatus(transaction)}`,
        mark: transaction === found ? 'bad' : undefined,
        location: locate(transaction.start.site),
      }),
      [transactions.indexOf(found!)],
    )
  return {
    pass: found !== undefined,
    explain: () => ({
      message: paragraphs(headline(), transactions.length > 0 && list(), listCalls('Calls', queriesOf(book))),
    }),
  }
}

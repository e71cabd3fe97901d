import { misuse } from '../src/report/errors'
import { judge, type MatcherResult } from './verdicts/judge'
import { endedAs } from './verdicts/transaction-report'

const WHERE = 'toHaveRolledBack()'

export function toHaveRolledBack(this: unknown, db: unknown, ...args: unknown[]): MatcherResult {
  return judge(this, toHaveRolledBack, { name: 'toHaveRolledBack', subject: 'db' }, () => {
    if (args.length > 0)
      throw misuse(
        `${WHERE} takes no arguments. To say that a call did not last, use .not.toHaveCommitted([step]).`,
      )
    return endedAs(WHERE, db, 'rolled back')
  })
}

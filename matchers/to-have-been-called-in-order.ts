import { eventsOf } from '../src/ledger/events'
import { checkSettles, recordsOf } from '../src/ledger/gate'
import { hasExactOrder } from '../src/ledger/order/exact-order'
import { searchOrder } from '../src/ledger/order/search'
import { groupsOf } from '../src/ledger/steps'
import { BOOLEAN, checkOptions } from '../src/report/options'
import { judge, type MatcherResult } from './verdicts/judge'
import { explainOrder } from './verdicts/order-report'

const WHERE = 'toHaveBeenCalledInOrder()'

export function toHaveBeenCalledInOrder(
  this: unknown,
  steps: unknown,
  options?: { exact?: boolean },
): MatcherResult {
  const hint = {
    name: 'toHaveBeenCalledInOrder',
    subject: 'steps',
    args: options?.exact ? '{ exact: true }' : '',
  }
  return judge(this, toHaveBeenCalledInOrder, hint, () => {
    const groups = groupsOf(WHERE, steps, 'expect([first, second]).toHaveBeenCalledInOrder()')
    checkOptions(WHERE, options, { exact: BOOLEAN })
    const atoms = groups.flat()
    const records = recordsOf(
      WHERE,
      atoms.map(({ fn }) => fn),
    )
    const settling = new Set(atoms.filter(({ moment }) => moment !== 'called').map(({ fn }) => fn))
    const events = eventsOf(records, ({ callee }) => settling.has(callee.fn))

    const search = searchOrder(groups, events)
    const pass = search.complete && (!options?.exact || hasExactOrder(groups, events))
    // If the order was found, it does not matter that some other call gave no promise.
    if (!pass) for (const atom of atoms) checkSettles(atom, records)
    return { pass, explain: () => explainOrder({ groups, events, search, pass }) }
  })
}

import { checkInterceptable, checkReadable, selectFunctions, type Subjects } from '../ledger/gate'
import type { CallRecord } from '../ledger/record'
import { atomsOf, concerns } from '../ledger/steps'
import { interceptMembers, isObjectOfDoubles } from '../ledger/subjects'
import { misuse } from '../report/errors'
import { declaringScope } from '../scope/current'
import { addCheck } from '../scope/problems'

/**
 * Tells whether a call may be broken, by giving the member that it went to. For a single double that is `''`:
 * its name may hold a port or an id that differs in the next run.
 */
export type Target = (record: CallRecord) => string | undefined

const WHERE = 'run.breaks()'

export function targetsOf(subjects: readonly unknown[]): Target[] {
  if (subjects.length === 0)
    throw misuse(
      `${WHERE} needs the doubles to break, or objects of doubles, as in run.breaks(db, mailer.send).`,
    )
  return subjects.map((subject, i): Target => {
    if (isObjectOfDoubles(subject)) {
      const members = interceptMembers(WHERE, subject)
      checkAtEnd(members)
      return (record) => (members.selects(record) ? record.label.name() : undefined)
    }
    const atoms = atomsOf(WHERE, `subject ${i + 1}`, subject)
    const selection = selectFunctions(atoms.map(({ fn }) => fn))
    checkInterceptable(WHERE, selection)
    checkReadable(WHERE, selection)
    checkAtEnd(selection)
    for (const { moment } of atoms) {
      if (moment !== 'called')
        throw misuse(
          `${WHERE}: a call is broken before it runs, so ${moment}(…) means nothing here. Leave it out.`,
        )
    }
    return (record) => (atoms.findIndex((atom) => concerns(atom, record)) < 0 ? undefined : '')
  })
}

/** A call to a double whose scope has ended passes no interceptor, so it would go unbroken in silence. */
function checkAtEnd(selection: Subjects): void {
  addCheck(declaringScope(WHERE), { atEndOnly: true, problem: () => void checkReadable(WHERE, selection) })
}

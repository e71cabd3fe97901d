import { checkInterceptable, checkReadable, selectFunctions, type Subjects } from '../ledger/gate'
import type { CallRecord } from '../ledger/record'
import { atomsOf, concerns } from '../ledger/steps'
import { interceptMembers, isObjectOfDoubles } from '../ledger/subjects'
import { misuse } from '../report/errors'
import { declaringScope } from '../scope/current'
import { addCheck } from '../scope/problems'

/**
 * Tells whether a call is one of those named, by giving the member that it went to. For a single double that is `''`:
 * its name may hold a port or an id that differs in the next run.
 */
export type Target = (record: CallRecord) => string | undefined

/** What a call has in common with the same call of another run, if it is one of the targets'. */
export function keyAmong(targets: readonly Target[], record: CallRecord): string | undefined {
  for (let i = 0; i < targets.length; i++) {
    const member = targets[i]!(record)
    if (member !== undefined) return `${i} ${member}`
  }
  return undefined
}

const WORDING = {
  'run.breaks': { verb: 'break', tooLate: 'a call is broken before it runs' },
  'run.losesReplies': { verb: 'break', tooLate: 'a call is picked before it runs' },
  'run.reorders': { verb: 'reorder', tooLate: 'a call is held before it runs' },
}

export function targetsOf(method: keyof typeof WORDING, subjects: readonly unknown[]): Target[] {
  const where = `${method}()`
  const { verb, tooLate } = WORDING[method]
  if (subjects.length === 0)
    throw misuse(
      `${where} needs the doubles to ${verb}, or objects of doubles, as in ${method}(db, mailer.send).`,
    )
  return subjects.map((subject, i): Target => {
    if (isObjectOfDoubles(subject)) {
      const members = interceptMembers(where, subject)
      checkAtEnd(where, members)
      return (record) => (members.selects(record) ? record.label.name() : undefined)
    }
    const atoms = atomsOf(where, `subject ${i + 1}`, subject)
    const selection = selectFunctions(atoms.map(({ fn }) => fn))
    checkInterceptable(where, selection)
    checkReadable(where, selection)
    checkAtEnd(where, selection)
    for (const { moment } of atoms) {
      if (moment !== 'called')
        throw misuse(`${where}: ${tooLate}, so ${moment}(…) means nothing here. Leave it out.`)
    }
    return (record) => (atoms.findIndex((atom) => concerns(atom, record)) < 0 ? undefined : '')
  })
}

/** A call to a double whose scope has ended passes no interceptor, so it would be left out in silence. */
function checkAtEnd(where: string, selection: Subjects): void {
  addCheck(declaringScope(where), { atEndOnly: true, problem: () => void checkReadable(where, selection) })
}

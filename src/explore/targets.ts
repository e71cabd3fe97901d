import { isNativeMock } from '../host/native-mock'
import { isMockObject, isReference } from '../host/values'
import { callees, type CallRecord } from '../ledger/record'
import { atomsOf, concerns, isStepDescription, nameOf } from '../ledger/steps'
import { selectMembers } from '../ledger/subjects'
import { misuse } from '../report/errors'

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
    const isStep = isStepDescription(subject) || isNativeMock(subject) || callees.has(subject as object)
    if (isMockObject(subject) || (!isStep && isReference(subject))) {
      const isMember = selectMembers(WHERE, subject)
      return (record) => (record.callee.fn === subject || isMember(record) ? record.label.name() : undefined)
    }
    const atoms = atomsOf(WHERE, `subject ${i + 1}`, subject)
    for (const { fn, moment } of atoms) {
      if (isNativeMock(fn))
        throw misuse(
          `${WHERE}: ${nameOf(fn)} is the runner's mock, which we cannot make fail. Use stub() or spy().`,
        )
      if (moment !== 'called')
        throw misuse(
          `${WHERE}: a call is broken before it runs, so ${moment}(…) means nothing here. Leave it out.`,
        )
    }
    return (record) => (atoms.findIndex((atom) => concerns(atom, record)) < 0 ? undefined : '')
  })
}

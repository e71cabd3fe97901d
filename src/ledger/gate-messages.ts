import { isNativePromise } from '../host/values'
import { print } from '../report/print'
import { locate } from '../report/site'
import { at } from '../report/text'
import { describeScope, type Scope } from '../scope/scope'
import type { Absence } from './ledger'
import type { CallRecord } from './record'
import { mayBeLazy } from './settling'

// Why the ledger cannot answer, and the way out.

function explain(name: string, absence: Absence): string {
  if (absence.why === 'printing') {
    return `${name} has been called while it had no answer. Such calls are not recorded, since printing a mock makes them too.\nGive it an answer or an expectation first.`
  }
  if (absence.why === 'inner') {
    return absence.place
      ? `${name} was called only inside ${absence.place}, which has ended and had its own ledger.\nAssert on it in there.`
      : `${name} was called only inside the runs of everyFault or everyOrder, and each run has its own ledger.\nAssert on it inside the scenario.`
  }
  const { why, scope } = absence
  const place = describeScope(scope)
  if (why === 'ended') {
    return (
      `${name} has been called since ${place} ended, and such a call is in no ledger.\n` +
      'Make the double in each test, in beforeEach or in beforeAll. In a module that test files share, export a function that makes it.'
    )
  }
  if (why === 'beside')
    return `${name} belongs to ${place}, which runs beside this test, and its calls are recorded there.\nMake one in this test, or share it from beforeAll.`
  if (why === 'superseded') {
    return (
      `The code has kept the ${name} that it found in ${place}, and has called that one instead of this test's.\n` +
      'Make the object that keeps it anew in each test, or make the double once, in beforeAll.'
    )
  }
  return (
    `${name} was called by work that ${place} had started, such as a server. That cannot be traced to one concurrent test.\n` +
    'Make this test sequential, or start the work in it.'
  )
}

export function cannotJudge(where: string, name: string, absence: Absence): string {
  return `${where} cannot tell how ${name} was called.\n${explain(name, absence)}`
}

export function cannotSettle(step: string, moment: string, { outcome, value, promise }: CallRecord): string {
  if (promise || (outcome === 'returned' && isNativePromise(value)))
    return `${step} cannot tell when the promise settled: the call was made before mocked().\nCall mocked() before the code under test.`
  if (outcome === 'returned' && mayBeLazy(value)) {
    return (
      `${step} needs a promise that settles, but the call returned a thenable, and nothing has been seen to await it.\n` +
      `Await it, or use the step without ${moment}() if the code starts it another way, such as with .exec().`
    )
  }
  return (
    `${step} needs a promise, but the call ${outcome} ${print(value)}.\n` +
    `Give the stub an async answer such as .resolves(…), or use the step without ${moment}().`
  )
}

export function calledOutside({ label, site }: CallRecord, scope: Scope): string {
  const [place, rule] =
    scope.run.kind === 'block'
      ? ['before this run began', 'A run sees only its own calls: make the call inside the scenario.']
      : [
          'in a beforeAll, or as the file loaded',
          'A test sees only its own calls: make the call in beforeEach or in the test.',
        ]
  return `${label.name()} was also called${at(locate(site))}, ${place}.\n${rule}`
}

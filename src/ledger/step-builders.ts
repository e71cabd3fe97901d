import { checkPattern } from '../arguments/pattern'
import type { AnyOverloadPattern, Argument, Remaining } from '../arguments/call-types'
import type { AnyArgs, Callable, SignatureOf } from '../arguments/types'
import { inside } from '../host/activity'
import { misuse } from '../report/errors'
import { isForeignMock } from './record'
import {
  atomsOf,
  checkRecorded,
  nameOf,
  type Atom,
  type Described,
  type Moment,
  type Step,
  type StepDescription,
} from './steps'

function described(atoms: readonly Atom[]): Described {
  return { kind: 'callbook.step', atoms }
}

/**
 * A call with these arguments. With none, it is a call with no arguments; the bare double means any.
 *
 * @example
 * expect([call(Email.send, 'kim@example.com'), Sms.send]).toHaveBeenCalledInOrder()
 */
export function call<F extends Callable>(
  fn: F,
  ...args: AnyOverloadPattern<F>
): StepDescription<SignatureOf<F>['args']>
export function call<F extends Callable, const Given extends Argument[] = [...Argument[], AnyArgs]>(
  fn: F,
  ...args: Remaining<F, Given>
): StepDescription<SignatureOf<F>['args']>
export function call(fn: unknown, ...args: unknown[]): StepDescription {
  return inside(call, () =>
    described([
      {
        fn: checkRecorded('call()', 'the first argument', fn),
        pattern: checkPattern('call()', args),
        moment: 'called',
      },
    ]),
  )
}

/**
 * Steps that may happen in any order among themselves.
 *
 * @example
 * expect([db.save, anyOrder(Sms.send, Email.send)]).toHaveBeenCalledInOrder()
 */
export function anyOrder(...steps: Step[]): StepDescription {
  return inside(anyOrder, () => {
    if (steps.length === 0)
      throw misuse('anyOrder() needs at least one step: with none it would always pass.')
    return described(steps.flatMap((step, i) => atomsOf('anyOrder()', `step ${i + 1}`, step)))
  })
}

function atMoment(moment: Moment, step: Step): StepDescription {
  const atoms = atomsOf(`${moment}()`, 'the argument', step).map((atom) => {
    if (atom.moment !== 'called')
      throw misuse(`${moment}(): the step is already ${atom.moment}(…). Use one of the two.`)
    if (isForeignMock(atom.fn)) {
      throw misuse(
        `${moment}(): ${nameOf(atom.fn)} is the runner's mock, which does not record when it settles. Give it to mocked() first, or use stub() or spy().`,
      )
    }
    return { ...atom, moment }
  })
  return described(atoms)
}

/**
 * The moment the call's promise resolved. A step after it fails when an `await` is missing.
 *
 * @example
 * expect([resolved(Payments.capture), Email.send]).toHaveBeenCalledInOrder()
 */
export function resolved(step: Step): StepDescription {
  return inside(resolved, () => atMoment('resolved', step))
}

/**
 * The moment the call's promise rejected.
 *
 * @example
 * expect([rejected(Payments.capture), Stock.release]).toHaveBeenCalledInOrder()
 */
export function rejected(step: Step): StepDescription {
  return inside(rejected, () => atMoment('rejected', step))
}

/**
 * The moment the call's promise resolved or rejected.
 *
 * @example
 * expect([settled(db.query), pool.release]).toHaveBeenCalledInOrder()
 */
export function settled(step: Step): StepDescription {
  return inside(settled, () => atMoment('settled', step))
}

import { acceptsAnything, ANY_ARGUMENTS, matchesArguments, type Pattern } from '../arguments/pattern'
import type { Callable } from '../arguments/types'
import type { NativeMock } from '../host/native-mock'
import { isMockObject, isObject, type AnyFunction } from '../host/values'
import { misuse } from '../report/errors'
import { print, printCall } from '../report/print'
import { argsOf, callees, isForeignMock, type CallRecord } from './record'

export type Moment = 'called' | 'resolved' | 'rejected' | 'settled'

/** What `call`, `anyOrder`, `resolved`, `rejected` and `settled` give. */
export interface StepDescription<Args extends unknown[] = unknown[]> {
  readonly kind: 'callbook.step'
  /** Never there at run time: it carries the type of the call's arguments. */
  readonly args?: Args
}

/** A double or native mock (with any arguments), or a description of a call. */
export type Step = Callable | StepDescription

/** One event to find. A step is one of these, or several in any order. */
export interface Atom {
  readonly fn: AnyFunction
  readonly pattern: Pattern
  readonly moment: Moment
}

export interface Described extends StepDescription {
  readonly atoms: readonly Atom[]
}

export function isStepDescription(value: unknown): value is Described {
  return isObject(value) && Object.getOwnPropertyDescriptor(value, 'kind')?.value === 'callbook.step'
}

/** Refuses what records no calls, since asking about those would be an assertion that cannot fail. */
export function checkRecorded(where: string, what: string, value: unknown): AnyFunction {
  // A transaction's handle gives views of its doubles, so the function may not be the one in the ledger.
  const fn = isForeignMock(value) ? value : callees.get(value as object)?.fn
  if (fn) return fn
  const hint =
    typeof value === 'function'
      ? 'Its calls are not recorded: stub or spy it first, and check that it has not been restored.'
      : isObject(value) && 'atLeast' in value && !isMockObject(value)
        ? 'An expectation is ordered before the calls, with inOrder(…).'
        : 'Pass the function itself, as in Email.send, or call(Email.send, …) to give arguments.'
  throw misuse(`${where}: ${what} is ${print(value)}, which is not a double or a mock function.\n${hint}`)
}

export function atomsOf(where: string, what: string, step: unknown): readonly Atom[] {
  if (isStepDescription(step)) return step.atoms
  return [{ fn: checkRecorded(where, what, step), pattern: ANY_ARGUMENTS, moment: 'called' }]
}

/** A list of steps, each as its atoms. `usage` shows how to pass one. */
export function groupsOf(where: string, steps: unknown, usage: string): (readonly Atom[])[] {
  if (!Array.isArray(steps))
    throw misuse(`${where} needs a list of steps, but got ${print(steps)}.\nWrite it as ${usage}.`)
  if (steps.length === 0)
    throw misuse(`${where} needs at least one step: with none it could never fail.\nWrite it as ${usage}.`)
  return Array.from(steps, (step, i) => atomsOf(where, `step ${i + 1}`, step))
}

export function nameOf(fn: AnyFunction): string {
  return callees.get(fn)?.name() ?? (fn as NativeMock).getMockName()
}

export function describeCallOf({ fn, pattern }: Atom): string {
  return acceptsAnything(pattern) ? nameOf(fn) : printCall(nameOf(fn), pattern)
}

export function describeAtom(atom: Atom): string {
  return atom.moment === 'called' ? describeCallOf(atom) : `${atom.moment} ${describeCallOf(atom)}`
}

/** Whether the record is a call that the atom is about, whatever became of it. */
export function concerns({ fn, pattern }: Atom, record: CallRecord): boolean {
  return record.callee.fn === fn && (acceptsAnything(pattern) || matchesArguments(argsOf(record), pattern))
}

export function hasReached({ moment }: Atom, record: CallRecord): boolean {
  return (
    moment === 'called' ||
    (record.settledOrder !== undefined && (moment === 'settled' || moment === record.outcome))
  )
}

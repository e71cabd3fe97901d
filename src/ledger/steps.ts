import { host } from '../host'
import { misuse } from '../report/errors'
import { print, printCall } from '../report/print'
import { currentScope } from '../scope/current'
import { isMockObject, isObject, type AnyFunction } from '../values'
import type { Callable } from './argument-types'
import { acceptsAnything, ANY_ARGUMENTS, matchesArguments, type Pattern } from './arguments'
import { currentCalls } from './ledger'
import { argsOf, callees, createRecord, type Callee, type CallRecord } from './record'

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

interface NativeMock extends AnyFunction {
  getMockName(): string
  mock: { calls: unknown[][]; invocationCallOrder: number[] }
}

export function isStepDescription(value: unknown): value is Described {
  return isObject(value) && Object.getOwnPropertyDescriptor(value, 'kind')?.value === 'callbook.step'
}

export function isNativeMock(value: unknown): value is NativeMock {
  return (
    typeof value === 'function' &&
    !callees.has(value) &&
    (value as { _isMockFunction?: boolean })._isMockFunction === true
  )
}

/** Refuses what records no calls, since asking about those would be an assertion that cannot fail. */
export function checkRecorded(where: string, what: string, value: unknown): AnyFunction {
  // A transaction's handle gives views of its doubles, so the function may not be the one in the ledger.
  const fn = isNativeMock(value) ? value : callees.get(value as object)?.fn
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

/** This test's calls to the given doubles and native mocks, in order. */
export function recordsOf(functions: ReadonlySet<AnyFunction>): CallRecord[] {
  const ours = currentCalls().filter((record) => functions.has(record.callee.fn))
  const natives = [...functions].filter(isNativeMock)
  if (natives.length === 0) return ours
  if (natives.length < functions.size && !host.runner) {
    throw misuse(
      "Doubles and the runner's own mocks can be ordered together only with 'callbook/setup' in setupFiles.",
    )
  }
  // A native mock keeps the calls of earlier tests.
  const since = host.runner ? (currentScope()?.run.openedAt ?? 0) : 0
  const theirs = natives.flatMap(nativeRecords).filter(({ order }) => order > since)
  return [...ours, ...theirs].sort((a, b) => a.order - b.order)
}

function nativeRecords(fn: NativeMock): CallRecord[] {
  const callee: Callee = { fn, holder: undefined, name: () => fn.getMockName() }
  const { calls, invocationCallOrder, results, contexts } = fn.mock as NativeMock['mock'] & {
    results: { type: string; value: unknown }[]
    contexts?: unknown[]
  }
  return calls.map((rawArgs, i) => {
    const record = createRecord(callee, callee, rawArgs, contexts?.[i])
    const outcome = { return: 'returned', throw: 'threw' }[results[i]!.type] ?? 'pending'
    return Object.assign(record, { order: invocationCallOrder[i], outcome, value: results[i]!.value })
  })
}

/** Refuses a `resolved(…)` and the like whose calls gave no promise to settle. */
export function checkSettles(atom: Atom, records: readonly CallRecord[]): void {
  if (atom.moment === 'called' || records.some((record) => record.promise && concerns(atom, record))) return
  const plain = records.find((record) => record.outcome !== 'pending' && concerns(atom, record))
  if (!plain) return
  throw misuse(
    `${atom.moment}(${describeCallOf(atom)}) needs a native promise, but the call ${plain.outcome} ${print(plain.value)}.\n` +
      `Give the stub an async answer such as .resolves(…), or use the step without ${atom.moment}().`,
  )
}

import { relaxCounts } from '../doubles/answers/expectations'
import { intercept, type Interceptor } from '../doubles/invoke'
import { UNUSED_STUBS } from '../doubles/unused'
import { inside } from '../host/activity'
import { isObject, type Fields } from '../host/values'
import { ledgerOf } from '../ledger/ledger'
import type { CallRecord } from '../ledger/record'
import { misuse } from '../report/errors'
import { runBlock } from '../scope/block'
import { openScope } from '../scope/lifecycle'
import { onEnd, type Scope } from '../scope/scope'
import type { ScopeKey } from '../scope/scope-key'

/** A point at which a run could go more than one way. Option 0 is the usual one. */
export interface Choice {
  /** What it has in common with the same choice of another run. */
  readonly key: string
  readonly options: number
  /** The call that could fail, if that is the choice. Otherwise it is one of order. */
  readonly call?: CallRecord
}

/** Another option than the usual one, at the choice with that position. */
export interface Departure {
  readonly position: number
  readonly option: number
  /** How the call fails, if it is a fault. */
  readonly fault?: 'rejects' | 'throws'
}

/** What a run is to do. Up to its last departure, it repeats `parent`. */
export interface Plan {
  readonly parent?: Run
  readonly departures: readonly Departure[]
}

export interface Fault {
  readonly record: CallRecord
  readonly rejects: boolean
  /** The call runs, and fails afterwards. */
  readonly losesReply: boolean
  readonly error: unknown
}

/** One run of the scenario. */
export interface Run extends Plan {
  readonly choices: Choice[]
  readonly faults: Fault[]
  /** The named calls for which their double had no answer. */
  readonly unanswered: CallRecord[]
  hasTargets: boolean
  /** It has called `run.breaks` or `run.losesReplies`. */
  hasFaultTargets?: boolean
  /** Its whole ledger. */
  calls: readonly CallRecord[]
  /** The position at which it did not repeat its parent. */
  strayedAt?: number
  /** A mistake in the test itself, which ends the search. */
  misused?: Error
  failed?: {
    readonly error: unknown
    /** The call whose answer had a failed assertion, which did not come out of the scenario. */
    readonly caughtFrom?: CallRecord
    /** The error is a fault's, and nobody handled it. */
    readonly isDropped?: boolean
  }
}

export function newRun({ parent, departures }: Plan): Run {
  return { parent, departures, choices: [], faults: [], unanswered: [], hasTargets: false, calls: [] }
}

/** How many of its choices the plan has made beforehand. */
export function plannedChoices({ departures }: Plan): number {
  return (departures.at(-1)?.position ?? -1) + 1
}

/** Notes a choice, and gives the departure that the plan has for it. */
export function choose(run: Run, choice: Choice): Departure | undefined {
  const position = run.choices.push(choice) - 1
  if (position >= plannedChoices(run) || run.strayedAt !== undefined) return undefined
  const departure = run.departures.find((planned) => planned.position === position)
  const isRepeated = !run.parent || run.parent.choices[position]!.key === choice.key
  const fits = !departure || (departure.option < choice.options && !departure.fault === !choice.call)
  return isRepeated && fits ? departure : void (run.strayedAt = position)
}

/** Runs `body` in a scope of its own, and fills in `run`. It never rejects. */
export async function perform(run: Run, body: (block: Scope) => unknown): Promise<void> {
  const block = openScope('block', { isolated: true })
  inside(perform, () => {
    const ledger = ledgerOf(block)
    run.calls = ledger.calls
    // `mockClear` gives the ledger a new list, and the scope's end an empty one.
    onEnd(block, () => void (run.calls = ledger.calls))
    // No one run uses every stub: a fault cuts it short, and the clean one needs no refund.
    UNUSED_STUBS.set(block, 'ignore')
    if (run.departures.some(({ fault }) => fault)) relaxCounts(block)
  })
  try {
    await runBlock(block, async () => body(block))
  } catch (error) {
    run.failed = { error }
  }
  run.failed ??= caughtAssertion(run)
  if (run.choices.length < plannedChoices(run)) run.strayedAt ??= run.choices.length
}

/** Whether `error` is that of one of the run's faults, or has it as its cause. */
export function comesFromFault({ faults }: Run, error: unknown): boolean {
  const { cause } = Object(error) as Fields
  return faults.some((fault) => fault.error === error || (cause && fault.error === cause))
}

/** An `expect` in an answer throws at the code under test, or into the `catch` that a scenario has for faults. */
function caughtAssertion(run: Run): Run['failed'] {
  const call = run.calls.find(
    ({ outcome, value }) =>
      (outcome === 'threw' || outcome === 'rejected') && isFromExpect(value) && !comesFromFault(run, value),
  )
  return call && { error: call.value, caughtFrom: call }
}

/** From Jest, Chai, or a matcher added to Vitest. An error of `node:assert` may be the code's own, and has no `toJSON`. */
function isFromExpect(error: unknown): boolean {
  if (!isObject(error)) return false
  const kind = (Object.getPrototypeOf(error) as object | null)?.constructor?.name
  return kind === 'AssertionError'
    ? 'toJSON' in error
    : kind === 'JestAssertionError' || kind === 'JestExtendError'
}

// A run's doubles, and with them its scope, last until a full garbage collection. With these two, the rest of the run
// does not, which makes a search a good deal faster.

export function setUntilEnd<T>(block: Scope, key: ScopeKey<T>, value: T): T {
  onEnd(block, () => key.delete(block))
  return key.set(block, value)
}

export function interceptUntilEnd(block: Scope, interceptor: Interceptor | undefined): void {
  intercept(block, (invocation) => interceptor?.(invocation))
  onEnd(block, () => void (interceptor = undefined))
}

/** A method of the `run` that a scenario is given. */
export function runMethod<Args extends unknown[], Result>(
  search: string,
  block: Scope,
  where: string,
  body: (...args: Args) => Result,
): (...args: Args) => Result {
  return function method(...args) {
    return inside(method, () => {
      if (block.closed)
        throw misuse(`${search}: ${where} was called after its run had ended. Is an await missing?`)
      return body(...args)
    })
  }
}

import { relaxCounts } from '../doubles/answers/expectations'
import { rejecting, throwing } from '../doubles/answers/responses'
import type { Respond } from '../doubles/behaviour'
import { intercept } from '../doubles/invoke'
import { UNUSED_STUBS } from '../doubles/unused'
import { inside, outside } from '../host/activity'
import { isThenable } from '../host/values'
import { viewOf, type Call } from '../ledger/calls'
import { ledgerOf } from '../ledger/ledger'
import type { CallRecord } from '../ledger/record'
import type { Subject } from '../ledger/subjects'
import { messageOf, misuse } from '../report/errors'
import { runBlock } from '../scope/block'
import { openScope } from '../scope/lifecycle'
import { onEnd, type Scope } from '../scope/scope'
import { scopeFlag } from '../scope/scope-key'
import { targetsOf, type Target } from './targets'

/** What a scenario is given in each of its runs. */
export interface FaultRun {
  /**
   * Names what may fail from here on: doubles, objects of doubles, or `call(…)` steps.
   *
   * @example
   * run.breaks(db, mailer.send)
   */
  breaks(...subjects: Subject[]): void
  /** The calls that have been made to fail so far. In the clean run there are none. */
  readonly faults: readonly Call[]
}

export type Scenario = (run: FaultRun) => unknown

/** A call that could be broken. `key` is what it has in common with the same call of another run. */
export interface Candidate {
  readonly key: string
  readonly record: CallRecord
}

/** Repeat `parent`, with its faults, up to the candidate at `position`, and break that too. */
export interface Plan {
  readonly parent: Run
  readonly position: number
}

export interface Fault {
  readonly record: CallRecord
  readonly position: number
  readonly rejects: boolean
  readonly error: unknown
}

/** One run of the scenario. The clean one has no plan. */
export interface Run {
  readonly plan: Plan | undefined
  readonly candidates: Candidate[]
  readonly faults: Fault[]
  hasTargets: boolean
  /** Its whole ledger. */
  calls: readonly CallRecord[]
  /** The position at which it did not repeat its parent. */
  strayedAt?: number
  /** The `error` option's function threw. */
  misused?: Error
  failed?: { readonly error: unknown }
}

export const IN_RUN = scopeFlag('every-fault-run')

export function newRun(plan: Plan | undefined): Run {
  return { plan, candidates: [], faults: [], hasTargets: false, calls: [] }
}

/** Runs the scenario in a scope of its own, and fills in `run`. It never rejects. */
export async function perform(run: Run, scenario: Scenario, error: unknown): Promise<void> {
  const block = openScope('block', { isolated: true })
  const handle = inside(perform, () => prepare(run, block, error))
  try {
    await runBlock(block, async () => scenario(handle))
  } catch (thrown) {
    run.failed = { error: thrown }
  }
  if (run.plan && run.candidates.length <= run.plan.position) run.strayedAt ??= run.candidates.length
}

function prepare(run: Run, block: Scope, error: unknown): FaultRun {
  const targets: Target[] = []
  const faults: Call[] = []
  const ledger = ledgerOf(block)
  run.calls = ledger.calls
  // `mockClear` gives the ledger a new list, and the scope's end an empty one.
  onEnd(block, () => void (run.calls = ledger.calls))
  IN_RUN.own(block)
  // No one run uses every stub: a fault cuts it short, and the clean one needs no refund.
  UNUSED_STUBS.set(block, 'ignore')
  if (run.plan) relaxCounts(block)

  intercept(block, ({ record }): Respond | undefined => {
    const fault = consider(run, targets, record, error)
    if (!fault) return undefined
    run.faults.push(fault)
    faults.push(viewOf(record))
    return fault.rejects ? rejecting(fault.error) : throwing(fault.error)
  })

  function breaks(...subjects: Subject[]): void {
    inside(breaks, () => {
      if (block.closed) throw misuse('run.breaks() was called after its run had ended. Is an await missing?')
      targets.push(...targetsOf(subjects))
      run.hasTargets = true
    })
  }
  return { breaks, faults }
}

/** Notes a call that could be broken, and gives its fault if the plan has one for it. */
function consider(run: Run, targets: Target[], record: CallRecord, error: unknown): Fault | undefined {
  const index = targets.findIndex((target) => target(record) !== undefined)
  if (index < 0) return undefined
  const key = `${index} ${targets[index]!(record)}`
  const position = run.candidates.push({ key, record }) - 1
  const { plan } = run
  if (!plan || position > plan.position || run.strayedAt !== undefined) return undefined

  const model = plan.parent.candidates[position]!
  if (model.key !== key) return void (run.strayedAt = position)
  const repeated = plan.parent.faults.find((fault) => fault.position === position)
  if (!repeated && position < plan.position) return undefined
  const { promise, outcome, value } = model.record
  const rejects = promise !== undefined || (outcome === 'returned' && isThenable(value))
  return { record, position, rejects, error: errorFor(run, record, error) }
}

function errorFor(run: Run, record: CallRecord, option: unknown): unknown {
  if (option === undefined) return new Error(`everyFault broke ${record.label.name()}`)
  if (typeof option !== 'function') return option
  try {
    return outside(() => option(viewOf(record)))
  } catch (cause) {
    const message = `everyFault(): the "error" function must return the error, but it threw: ${messageOf(cause)}`
    return (run.misused = misuse(message, { cause }))
  }
}

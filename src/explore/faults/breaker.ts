import { rejecting, throwing } from '../../doubles/answers/responses'
import { behaviourIn, coreOf, type Invocation, type Respond } from '../../doubles/behaviour'
import { COMMIT_BREAKER } from '../../fakes/transactions/commands'
import { outside } from '../../host/activity'
import { isThenable, type Fields } from '../../host/values'
import { viewOf, type Call } from '../../ledger/calls'
import { recordCall, recordSettling, usageOf } from '../../ledger/ledger'
import { createRecord, type CallRecord } from '../../ledger/record'
import type { Subject } from '../../ledger/subjects'
import { messageOf, misuse, warn } from '../../report/errors'
import { locate } from '../../report/site'
import { at } from '../../report/text'
import type { Scope } from '../../scope/scope'
import { usualAnswer } from '../answer'
import { choose, runMethod, setUntilEnd, type Fault, type Run } from '../run'
import { keyAmong, targetsOf, type Target } from '../targets'

/** A call that was made to fail. */
interface FailedCall extends Call {
  /** Its answer ran, and only the reply was lost. */
  readonly tookEffect: boolean
}

/** What a scenario is given in each of its runs. */
export interface FaultRun {
  /**
   * Names what may fail from here on: doubles, objects of doubles, or `call(…)` steps.
   *
   * @example
   * run.breaks(db, mailer.send)
   */
  breaks(...subjects: Subject[]): void
  /**
   * As `breaks`, and each call may also take effect and then fail, as when its reply is lost.
   *
   * @example
   * run.losesReplies(gateway.charge)
   */
  losesReplies(...subjects: Subject[]): void
  /** The calls that have been made to fail so far. In the clean run there are none. */
  readonly faults: readonly FailedCall[]
}

/** What a broken call fails with, or a function that makes it from the call. */
export type ErrorOption = ((call: Call) => unknown) | object | string

type Verdict = Fault | 'works' | undefined

/** Makes the calls of one run fail as its plan says. */
export interface Breaker {
  readonly handle: FaultRun
  /** Notes a call that could fail. It gives `undefined` for any other, and `'works'` if this one is left alone. */
  consider(record: CallRecord): Verdict
  /** The answer that carries out what `consider` gave. */
  respond(verdict: Verdict): Respond | undefined
}

/** A call's options are to work, to fail, and to lose its reply. */
const LOSES_REPLY = 2

export function createBreaker(search: string, run: Run, block: Scope, error: unknown): Breaker {
  const targets: Target[] = []
  const losing: Target[] = []
  const faults: FailedCall[] = []

  const consider: Breaker['consider'] = (record) => {
    const key = keyAmong(targets, record)
    if (key === undefined) return undefined
    const options = keyAmong(losing, record) === undefined ? 2 : 3
    const departure = choose(run, { key: `${options} ${key}`, options, call: record })
    if (!departure) return 'works'
    const fault = {
      record,
      rejects: departure.fault === 'rejects',
      losesReply: departure.option === LOSES_REPLY,
      error: errorFor(search, run, record, error),
    }
    run.faults.push(fault)
    const tookEffect = { get: () => record.tookEffect === true, enumerable: true }
    faults.push(Object.defineProperty(viewOf(record), 'tookEffect', tookEffect) as FailedCall)
    return fault
  }
  setUntilEnd(block, COMMIT_BREAKER, (db, transaction, isAsync) =>
    breakCommit(consider, db, transaction, isAsync),
  )

  const naming = (method: 'run.breaks' | 'run.losesReplies', ...lists: Target[][]): FaultRun['breaks'] =>
    runMethod(search, block, `${method}()`, (...subjects) => {
      const named = targetsOf(method, subjects)
      for (const list of lists) list.push(...named)
      run.hasTargets = run.hasFaultTargets = true
    })
  const breaks = naming('run.breaks', targets)
  const losesReplies = naming('run.losesReplies', targets, losing)
  return { handle: { breaks, losesReplies, faults }, consider, respond: (verdict) => answerFor(run, verdict) }
}

function answerFor(run: Run, verdict: Verdict): Respond | undefined {
  if (!verdict) return undefined
  if (verdict === 'works') return (invocation) => usualAnswer(run, invocation)(invocation)
  if (!verdict.losesReply) return failing(verdict)
  return (invocation) => losingReply(usualAnswer(run, invocation), verdict)(invocation)
}

/** The answer of a call that fails instead of running. */
export function failing({ rejects, error }: Fault): Respond {
  return rejects ? rejecting(error) : throwing(error)
}

/** Lets `answer` run to its end, and then fails. */
export function losingReply(answer: Respond, { record, rejects, error }: Fault): Respond {
  const lose = (tookEffect: boolean): never => {
    record.tookEffect = tookEffect
    throw error
  }
  return (invocation) => {
    invocation.isRelayed = true
    let result: unknown
    try {
      result = answer(invocation)
    } catch (thrown) {
      if (!rejects) lose(false)
      result = Promise.reject(thrown)
    }
    invocation.settlesItself = false
    if (!rejects && !isThenable(result)) lose(true)
    return Promise.resolve(result).then(
      () => lose(true),
      () => lose(false),
    )
  }
}

/** Offers the commit of `transaction(fn)` as a call to `commit()`, which enters the ledger only if it fails. */
function breakCommit(
  consider: Breaker['consider'],
  db: object,
  { scope, ledger, record: start }: Invocation,
  isAsync: boolean,
): CallRecord | undefined {
  const double = coreOf((db as Fields).commit)
  const behaviour = double && behaviourIn(scope, double)
  if (!behaviour) return undefined
  const record = createRecord(double, behaviour, [], db)
  record.site = start.site
  if (isAsync) record.promise = Promise.resolve()
  const fault = consider(record)
  if (typeof fault !== 'object') return undefined
  recordCall(scope, ledger, usageOf(ledger, double), record, start.site)
  record.tookEffect = fault.losesReply
  if (isAsync) recordSettling(ledger, record, 'rejected', fault.error)
  else Object.assign(record, { outcome: 'threw', value: fault.error })
  return record
}

function errorFor(search: string, run: Run, record: CallRecord, option: unknown): unknown {
  if (option === undefined) return new Error(`${search} broke ${record.label.name()}`)
  if (typeof option !== 'function') return option
  try {
    return outside(() => option(viewOf(record)))
  } catch (cause) {
    const message = `${search}(): the "error" function must return the error, but it threw: ${messageOf(cause)}`
    return (run.misused = misuse(message, { cause }))
  }
}

/** A throw reaches the code's `catch` even where a rejection would not. `warned` has the choices told of so far. */
export function warnIfUnanswered(search: string, { parent, departures }: Run, warned: Set<string>): void {
  const { key, call } = parent?.choices[departures.at(-1)!.position] ?? {}
  if (!call || warned.has(key!) || !parent!.unanswered.includes(call)) return
  warned.add(key!)
  warn(
    `${search} broke ${call.label.name()}${at(locate(call.site))} by throwing, because it has no answer. If it is async, that hides a missing await.\n` +
      'Give it one: .resolves(), or .returns() if it is sync.',
  )
}

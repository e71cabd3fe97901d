import { hanging } from '../../doubles/answers/responses'
import type { Invocation, Respond } from '../../doubles/behaviour'
import { inside } from '../../host/activity'
import { findDescriptor, isMockObject, isObject, tagOf } from '../../host/values'
import { recordSettling } from '../../ledger/ledger'
import { argsOf } from '../../ledger/record'
import { onEnd } from '../../scope/scope'
import type { Moment, Schedule } from './schedule'

type Outcome = 'resolved' | 'rejected'

/** A call whose caller has a promise of ours, which settles when the search lets its reply happen. */
export class HeldCall {
  readonly promise: Promise<unknown>
  private readonly schedule: Schedule
  private readonly invocation: Invocation
  private readonly key: string
  private readonly signals: AbortSignal[]
  private settlers!: Record<Outcome, (value: unknown) => void>
  /** Its moment in the schedule. */
  private next: Moment | undefined
  private isSettled = false

  constructor(schedule: Schedule, invocation: Invocation, key: string) {
    this.schedule = schedule
    this.invocation = invocation
    this.key = key
    this.promise = new Promise((resolved, rejected) => (this.settlers = { resolved, rejected }))
    invocation.isRelayed = true
    this.signals = signalsOf(invocation)
    if (this.signals.length === 0) return
    for (const signal of this.signals) signal.addEventListener('abort', this.abort)
    onEnd(invocation.scope.run, () => this.stopListening())
    if (this.signals.some(({ aborted }) => aborted)) this.abort()
  }

  /** Has `answer` run at a moment of its own. `onResult` sees what it returns. */
  holdEffect(answer: Respond, onResult?: (result: unknown) => void): void {
    // A request that is aborted from the start is never sent.
    if (this.isSettled) return
    // Through a promise, so that the answer runs in its caller's async context.
    void new Promise<void>((happen) => this.wait('effect', happen)).then(() => {
      let result: unknown
      try {
        result = inside(this.holdEffect, () => withArgumentsAsCalled(answer, this.invocation))
        onResult?.(result)
      } catch (error) {
        result = Promise.reject(error)
      }
      this.holdReply(result, answer)
    })
  }

  /** Once `result` has settled, makes that a moment. */
  holdReply(result: unknown, answer: Respond): void {
    const { schedule, invocation } = this
    const weight = answer === hanging ? 0 : 1
    const ready = (outcome: Outcome, value: unknown): void =>
      inside(ready, () => {
        schedule.answering -= weight
        if (outcome === 'resolved') invocation.record.tookEffect = true
        if (!this.isSettled) this.wait('reply', () => this.settle(outcome, value))
      })
    schedule.answering += weight
    Promise.resolve(result).then(
      (value) => ready('resolved', value),
      (reason: unknown) => ready('rejected', reason),
    )
  }

  private moment(kind: Moment['kind'], happen: () => void): Moment {
    const { record } = this.invocation
    return { kind, key: `${kind} ${this.key}`, call: record, happen }
  }

  private wait(kind: Moment['kind'], happen: () => void): void {
    this.schedule.add((this.next = this.moment(kind, happen)))
  }

  private settle(outcome: Outcome, value: unknown): void {
    this.isSettled = true
    this.stopListening()
    recordSettling(this.invocation.ledger, this.invocation.record, outcome, value)
    this.settlers[outcome](value)
  }

  /** The caller gives up at once. A call that is still on its way usually arrives all the same, but need not. */
  private readonly abort = (): void =>
    inside(this.abort, () => {
      const { schedule, next } = this
      const isOnItsWay = next?.kind === 'effect' && schedule.waiting.includes(next)
      const arrives = this.moment('abort', () => {})
      const isDropped = this.moment('abort', () => schedule.remove(next))
      const fate = isOnItsWay ? schedule.chooseAmong([arrives, isDropped]) : isDropped
      schedule.note(fate, isOnItsWay ? arrives : fate)
      fate.happen()
      this.settle('rejected', this.signals.find(({ aborted }) => aborted)?.reason)
    })

  private stopListening(): void {
    for (const signal of this.signals) signal.removeEventListener('abort', this.abort)
  }
}

/** Unheld, the answer would have read its arguments before the caller could change them. */
function withArgumentsAsCalled(answer: Respond, invocation: Invocation): unknown {
  const { record } = invocation
  if (!record.snapshots) return answer(invocation)
  const { rawArgs } = record
  Object.assign(record, { rawArgs: argsOf(record) })
  try {
    return answer(invocation)
  } finally {
    Object.assign(record, { rawArgs })
  }
}

function isSignal(value: unknown): value is AbortSignal {
  return isObject(value) && !isMockObject(value) && 'aborted' in value && 'addEventListener' in value
}

/** The arguments that are signals, or have one as `signal`. No getter of the user's runs. */
function signalsOf({ double, record }: Invocation): AbortSignal[] {
  if (double.signalOf) return [double.signalOf(record.rawArgs)].filter(isSignal)
  const signals: AbortSignal[] = []
  for (const arg of record.rawArgs) {
    if (!isObject(arg)) continue
    const own: unknown = tagOf(arg) === 'Request' ? arg.signal : findDescriptor(arg, 'signal')?.value
    signals.push(...[arg, own].filter(isSignal))
  }
  return signals
}

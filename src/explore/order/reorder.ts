import { callingThrough, withoutAnswer } from '../../doubles/answers/responses'
import { behaviourIn, type DoubleCore, type Invocation, type Respond } from '../../doubles/behaviour'
import { isNativePromise, isThenable, lineage } from '../../host/values'
import type { CallRecord } from '../../ledger/record'
import { usualAnswer } from '../answer'
import { failing, losingReply } from '../faults/breaker'
import type { Fault, Run } from '../run'
import { HeldCall } from './hold'
import type { Schedule } from './schedule'

// Which calls are held. One that gives no promise never is, and of a plain function that shows only when it has run.

/** What an answer has been seen to give: promises only, or other values too. */
export type Habit = 'async' | 'mixed'

/** What a search has learnt, and keeps when it starts again. */
export interface Knowledge {
  readonly habits: Map<string, Habit>
  /** From an `only` token: habits by their place in `Reorderer.uncertain`. */
  readonly given: readonly (Habit | undefined)[]
  /** What the user should know, by the answer that it is about. */
  readonly warnings: Map<string, string>
}

/** Holds the named calls of one run. */
export class Reorderer {
  /** The answers that might or might not give a promise, in the order of their first calls. */
  readonly uncertain: string[] = []
  /** The named calls that were not held. */
  readonly unheld: CallRecord[] = []
  /** It has learnt something, so the run held the wrong calls and does not count. */
  isProbe = false
  private held = 0
  private readonly run: Run
  private readonly schedule: Schedule
  private readonly knowledge: Knowledge

  constructor(run: Run, schedule: Schedule, knowledge: Knowledge) {
    this.run = run
    this.schedule = schedule
    this.knowledge = knowledge
  }

  habitOf(answerKey: string): Habit | undefined {
    const { habits, given } = this.knowledge
    return habits.get(answerKey) ?? given[this.uncertain.indexOf(answerKey)]
  }

  /** Answers a call that `run.reorders` has named under `key`. */
  answer(invocation: Invocation, key: string, fault: Fault | undefined): unknown {
    const result = this.respond(invocation, key, fault)
    // No handler of ours is on a held call's promise, so it is an unhandled rejection if the code drops it.
    if (result instanceof HeldCall) invocation.settlesItself = true
    return result instanceof HeldCall ? result.promise : result
  }

  private respond(invocation: Invocation, key: string, fault: Fault | undefined): unknown {
    const hold = (): HeldCall => new HeldCall(this.schedule, invocation, `${++this.held} ${key}`)
    if (fault && !fault.losesReply) {
      if (!fault.rejects) return failing(fault)(invocation)
      const call = hold()
      call.holdReply(Promise.reject(fault.error), withoutAnswer)
      return call
    }

    const usual = usualAnswer(this.run, invocation)
    const answer = fault ? losingReply(usual, fault) : usual
    const answerKey = isSurelyAsync(usual, invocation) ? undefined : this.keyOf(usual, invocation, key)
    const habit = answerKey === undefined ? 'async' : this.habitOf(answerKey)
    if (habit === 'async' && !invocation.newTarget) {
      const call = hold()
      call.holdEffect(answer, (result) => {
        if (answerKey !== undefined && !canStandInFor(result)) this.learn(answerKey, 'mixed', invocation)
      })
      return call
    }

    const result = answer(invocation)
    if (canStandInFor(result) && !invocation.newTarget) {
      if (!habit && !fault) this.learn(answerKey!, 'async', invocation)
      const call = hold()
      call.holdReply(result, answer)
      return call
    }
    this.unheld.push(invocation.record)
    if (isThenable(result)) {
      const warning = `${invocation.record.label.name()} gives a thenable with methods of its own, which a promise cannot stand in for, so its calls are not reordered.\nName a double that gives a plain promise.`
      this.knowledge.warnings.set(answerKey!, warning)
    }
    return result
  }

  private keyOf(answer: Respond, { scope, double }: Invocation, key: string): string {
    const answerKey = `${behaviourIn(scope, double)!.answers.findIndex(({ respond }) => respond === answer)} ${key}`
    if (!this.uncertain.includes(answerKey)) this.uncertain.push(answerKey)
    return answerKey
  }

  private learn(answerKey: string, habit: Habit, { record }: Invocation): void {
    this.isProbe = true
    this.knowledge.habits.set(answerKey, habit)
    if (habit === 'async') return
    const warning = `${record.label.name()} gives a promise from some calls only, so it takes effect at once, and only its replies are reordered.\nMake it an async function, or give the two kinds of call an answer each, with when().`
    this.knowledge.warnings.set(answerKey, warning)
  }
}

/** Only a request stub has a signal of its own. */
export function isRequest({ callee }: CallRecord): boolean {
  return (callee as DoubleCore).signalOf !== undefined
}

function isSurelyAsync(answer: Respond, invocation: Invocation): boolean {
  const { double, record, newTarget } = invocation
  if (newTarget) return false
  // A request stub is remote however it answers.
  if (answer.isAsync || isRequest(record)) return true
  if (answer === withoutAnswer) return double.isAsync || isNativePromise(double.otherwise?.(invocation))
  return answer === callingThrough && double.isAsync
}

const PROMISE_METHODS: readonly PropertyKey[] = ['then', 'catch', 'finally', 'constructor']

/** A query builder is a thenable too, but its caller may go on to call `.where()` on it. */
function canStandInFor(result: unknown): boolean {
  if (isNativePromise(result)) return true
  const isOtherMethod = (owner: object, key: string): boolean =>
    !PROMISE_METHODS.includes(key) && typeof Object.getOwnPropertyDescriptor(owner, key)!.value === 'function'
  return (
    isThenable(result) &&
    !lineage(result).some((owner) =>
      Object.getOwnPropertyNames(owner).some((key) => isOtherMethod(owner, key)),
    )
  )
}

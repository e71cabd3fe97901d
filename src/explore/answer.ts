import { chooseAnswer } from '../doubles/answers/choose'
import { withoutAnswer } from '../doubles/answers/responses'
import { behaviourIn, type Invocation, type Respond } from '../doubles/behaviour'
import { usageOf } from '../ledger/ledger'
import type { Run } from './run'

/** Chooses the answer that the call would get outside a search. That uses up a limited answer, and meets an expectation. */
export function usualAnswer(run: Run, invocation: Invocation): Respond {
  const { double, scope, ledger, record } = invocation
  const respond = chooseAnswer(behaviourIn(scope, double)!, usageOf(ledger, double), invocation)
  if (respond === withoutAnswer && !double.isAsync && double.otherwise?.(invocation) === undefined)
    run.unanswered.push(record)
  return respond
}

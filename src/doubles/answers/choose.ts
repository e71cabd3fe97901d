import type { Usage } from '../../ledger/ledger'
import { violation } from '../../scope/problems'
import { chooseExpectation } from './expectations'
import { matchesRule } from './match-rule'
import { unexpectedCall } from './messages'
import type { Answer, Behaviour, Invocation, Respond, Rule } from '../behaviour'
import { callingThrough, withoutAnswer } from './responses'

function bump(usage: Usage, key: object): void {
  ;(usage.counts ??= new Map()).set(key, countOf(usage, key) + 1)
}

function countOf(usage: Usage, key: object): number {
  return usage.counts?.get(key) ?? 0
}

/** An expectation's own answers, else those of the matching rules, else the defaults, else the fallback. */
export function chooseAnswer(behaviour: Behaviour, usage: Usage, invocation: Invocation): Respond {
  const { answers, rules, expectations, fallback } = behaviour
  const { scope } = invocation
  const isParticular = rules.length + expectations.length > 0
  let expectation: Rule | undefined
  let answer: Answer | undefined

  if (isParticular) {
    expectation = chooseExpectation(expectations, invocation, (state) => countOf(usage, state))
    const matching = new Set<Rule | undefined>(rules.filter((rule) => matchesRule(rule, invocation)))
    for (const rule of [expectation, ...matching]) {
      if (!rule) continue
      rule.matches++
      bump(usage, rule)
    }
    if (expectation) answer = pick(answers, usage, (owner) => owner === expectation)
    if (matching.size > 0) answer ??= pick(answers, usage, (owner) => matching.has(owner))
  }
  answer ??= pick(answers, usage, isDefault)
  if (answer) return answer.respond

  if (fallback === 'real') return callingThrough
  const refuses = fallback === 'strict' || (fallback === 'nothing' && isParticular)
  // A late call has no test to fail, and throwing would fail another.
  if (refuses && !expectation && !scope.closed) throw violation(scope, unexpectedCall(behaviour, invocation))
  return withoutAnswer
}

function isDefault(owner: Rule | undefined): boolean {
  return owner === undefined
}

/** Limited answers first, oldest first; then the newest unlimited one. */
function pick(
  answers: readonly Answer[],
  usage: Usage,
  isCandidate: (owner: Rule | undefined) => boolean,
): Answer | undefined {
  let unlimited: Answer | undefined
  for (const answer of answers) {
    const { owner, times, onCall } = answer
    if (!isCandidate(owner)) continue
    if (times === undefined) unlimited = answer
    else if (countOf(usage, answer) < times) {
      const callNumber = owner ? countOf(usage, owner) : usage.total
      if (onCall !== undefined && (callNumber < onCall || callNumber >= onCall + times)) continue
      bump(usage, answer)
      return answer
    }
  }
  return unlimited
}

import type { Usage } from '../../ledger/ledger'
import { failure } from '../../report/errors'
import { violation } from '../../scope/problems'
import type { Answer, Behaviour, Invocation, Respond, Rule } from '../behaviour'
import { chooseExpectation } from './expectations'
import { matchesRule } from './match-rule'
import { unexpectedCall } from './messages'
import { callingThrough, running, withoutAnswer } from './responses'

function bump(usage: Usage, key: object): void {
  ;(usage.counts ??= new Map()).set(key, countOf(usage, key) + 1)
}

function countOf(usage: Usage, key: object): number {
  return usage.counts?.get(key) ?? 0
}

/** An expectation's own answers, else those of the matching rules, else the defaults, else the fallback. */
export function chooseAnswer(behaviour: Behaviour, usage: Usage, invocation: Invocation): Respond {
  const { answers, rules, expectations, fallback, override } = behaviour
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
    if (override) return running(override)
    if (expectation) answer = pick(answers, usage, (owner) => owner === expectation)
    if (matching.size > 0) answer ??= pick(answers, usage, (owner) => matching.has(owner))
  }
  if (override) return running(override)
  answer ??= pick(answers, usage, isDefault)
  if (answer) return answer.respond

  if (fallback === 'real') return callingThrough
  const refuses = fallback === 'strict' || (fallback === 'nothing' && isParticular)
  // A call after its test has ended is not refused: the error would fail whichever test is running now.
  if (refuses && !expectation && !scope.closed) throw violation(scope, unexpectedCall(behaviour, invocation))
  return withoutAnswer
}

/** The answer that a call would get, without spending it or counting towards anything. */
export function peekAnswer(behaviour: Behaviour, usage: Usage, invocation: Invocation): Respond {
  const { answers, rules, expectations, fallback, override } = behaviour
  if (override) return running(override)
  const matching = (list: readonly Rule[]): Rule[] => list.filter((rule) => matchesRule(rule, invocation))
  const [expected, ruled] = [matching(expectations), matching(rules)]
  const answer =
    nextAnswer(answers, usage, expected) ??
    nextAnswer(answers, usage, ruled) ??
    nextAnswer(answers, usage, [undefined])
  if (answer) return answer.respond
  if (fallback === 'strict' && expected.length === 0) throw failure(unexpectedCall(behaviour, invocation))
  return fallback === 'real' ? callingThrough : withoutAnswer
}

/** What `pick` would give the next call, among the answers of these rules. */
export function nextAnswer(
  answers: readonly Answer[],
  usage: Usage,
  owners: (Rule | undefined)[],
): Answer | undefined {
  const scratch = { ...usage, total: usage.total + 1, counts: new Map(usage.counts) }
  for (const owner of owners) if (owner) bump(scratch, owner)
  return pick(answers, scratch, (owner) => owners.includes(owner))
}

function isDefault(owner: Rule | undefined): boolean {
  return owner === undefined
}

/** How far a test has got through a list of answers, so that spent ones are not gone through at each call. */
interface Progress {
  readonly answers: readonly Answer[]
  /** No limited answer before this index has a use left. */
  index: number
  /** The unlimited answers before it. */
  readonly unlimited: Answer[]
}

const progresses = new WeakMap<Usage, Progress>()
const SHORT_LIST = 16

function progressIn(answers: readonly Answer[], usage: Usage): Progress {
  let progress = progresses.get(usage)
  if (progress?.answers !== answers) progresses.set(usage, (progress = { answers, index: 0, unlimited: [] }))
  for (let answer; (answer = answers[progress.index]); progress.index++) {
    if (answer.times === undefined) progress.unlimited.push(answer)
    else if (countOf(usage, answer) < answer.times) break
  }
  return progress
}

/** Limited answers first, oldest first; then the newest unlimited one. */
function pick(
  answers: readonly Answer[],
  usage: Usage,
  isCandidate: (owner: Rule | undefined) => boolean,
): Answer | undefined {
  const progress = answers.length > SHORT_LIST ? progressIn(answers, usage) : undefined
  let unlimited: Answer | undefined
  for (let i = progress?.index ?? 0; i < answers.length; i++) {
    const answer = answers[i]!
    const { owner, times, onCall } = answer
    if (!isCandidate(owner)) continue
    if (times === undefined) unlimited = answer
    else if (countOf(usage, answer) < times) {
      const callNumber = callsSoFar(usage, owner)
      if (onCall !== undefined && (callNumber < onCall || callNumber >= onCall + times)) continue
      bump(usage, answer)
      return answer
    }
  }
  return unlimited ?? progress?.unlimited.findLast(({ owner }) => isCandidate(owner))
}

/** This test's calls to the rule, or to the whole double. */
export function callsSoFar(usage: Usage, owner: Rule | undefined): number {
  return owner ? countOf(usage, owner) : usage.total
}

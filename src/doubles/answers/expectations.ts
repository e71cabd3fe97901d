import type { Pattern } from '../../arguments/pattern'
import { callsTo, ledgerOf } from '../../ledger/ledger'
import { failure, misuse } from '../../report/errors'
import { here } from '../../report/site'
import { addCheck, violation } from '../../scope/problems'
import type { Scope } from '../../scope/scope'
import { scopeFlag } from '../../scope/scope-key'
import { forbidsEveryCall, type Behaviour, type ExpectationState, type Invocation } from '../behaviour'
import { matchesRule } from './match-rule'
import { describeRule, tooManyCalls, unmetExpectation, wrongOrder } from './messages'

const RELAXED = scopeFlag('relaxed-counts')

/** In `scope`, expectations still answer, but their counts and order do not bind. */
export function relaxCounts(scope: Scope): void {
  RELAXED.own(scope)
}

function countsBind(scope: Scope): boolean {
  return !scope.closed && !RELAXED.nearest(scope)
}

export function declareExpectation(behaviour: Behaviour, pattern: Pattern): ExpectationState {
  const { scope, double } = behaviour
  if (scope.kind !== 'test' && scope.kind !== 'block') {
    throw misuse(
      `${double.name()}.expects() belongs in a test, or in its beforeEach: out here, no one test would have to meet it.\n` +
        'For an answer that all tests share, use when().',
    )
  }
  const state: ExpectationState = {
    double,
    scope,
    pattern,
    site: here(),
    min: 1,
    max: 1,
    forbids: false,
    matches: 0,
    calls: [],
    before: new Set(),
    after: new Set(),
  }
  behaviour.expectations.push(state)
  addCheck(scope, {
    persists: true,
    problem() {
      if (!countsBind(scope) || (state.calls.length >= state.min && state.calls.length <= state.max))
        return undefined
      const others = behaviour.expectations.filter((other) => other !== state)
      return failure(unmetExpectation(state, callsTo(ledgerOf(scope), double), others), state.site)
    },
  })
  return state
}

export function orderExpectations(list: readonly ExpectationState[]): void {
  list.forEach((state, i) => {
    if (state.calls.length > 0 || state.scope.closed) {
      throw misuse(
        `inOrder(): ${describeRule(state)} has been called already, or its scope has ended. Declare the order before the calls.`,
      )
    }
    const later = reachable(state, 'after').add(state)
    if (list.slice(0, i).some((earlier) => later.has(earlier))) {
      throw misuse(
        `inOrder(): ${describeRule(state)} would have to come before itself. Use a separate expects() for each position.`,
      )
    }
  })
  for (let i = 1; i < list.length; i++) {
    list[i]!.before.add(list[i - 1]!)
    list[i - 1]!.after.add(list[i]!)
  }
}

function reachable(state: ExpectationState, direction: 'before' | 'after'): Set<ExpectationState> {
  const found = new Set(state[direction])
  for (const next of found) for (const further of next[direction]) found.add(further)
  return found
}

/** The expectation that keeps this one from being called now: an unmet earlier one, or a later one already called. */
function obstacleTo(state: ExpectationState): ExpectationState | undefined {
  return (
    [...reachable(state, 'before')].findLast((earlier) => earlier.calls.length < earlier.min) ??
    [...reachable(state, 'after')].find((later) => later.calls.length > 0)
  )
}

function accepts(state: ExpectationState, invocation: Invocation): boolean {
  return forbidsEveryCall(state) || matchesRule(state, invocation)
}

/** The expectation that a call counts towards, if it matches any. `countOf` is the count in the current ledger. */
export function chooseExpectation(
  expectations: readonly ExpectationState[],
  invocation: Invocation,
  countOf: (state: ExpectationState) => number,
): ExpectationState | undefined {
  const { record, scope } = invocation
  const matching = expectations.filter((state) => accepts(state, invocation))
  if (matching.length === 0) return undefined
  if (!countsBind(scope))
    return byPreference(matching, countOf)[0] ?? matching.findLast((state) => !state.forbids) ?? matching[0]

  const forbidding = matching.find((state) => state.forbids)
  const candidates = forbidding ? [] : byPreference(matching, (state) => state.calls.length)
  if (candidates.length === 0)
    throw violation(scope, tooManyCalls(forbidding ? [forbidding] : matching, record))
  const chosen = candidates.find((state) => !obstacleTo(state))
  if (!chosen) {
    const [wanted] = candidates as [ExpectationState]
    const obstacle = obstacleTo(wanted)!
    const sequence = [...[...reachable(wanted, 'before')].reverse(), wanted, ...reachable(wanted, 'after')]
    throw violation(scope, wrongOrder(wanted, obstacle, sequence, record))
  }
  chosen.calls.push(record)
  return chosen
}

/** Those that can take another call: unmet ones, then bounded ones with room, then open-ended ones; each oldest first. */
function byPreference(
  matching: readonly ExpectationState[],
  countOf: (state: ExpectationState) => number,
): ExpectationState[] {
  const rank = (state: ExpectationState): number =>
    countOf(state) < state.min ? 0 : state.max < Infinity ? 1 : 2
  return matching.filter((state) => countOf(state) < state.max).sort((a, b) => rank(a) - rank(b))
}

import { mostAlike } from '../../arguments/difference'
import { argumentLikeness, matchesArguments, nearMiss } from '../../arguments/pattern'
import { describeCall } from '../../ledger/events'
import { listCalls } from '../../ledger/history'
import { nearestCall } from '../../ledger/nearest-call'
import { argsOf, type CallRecord } from '../../ledger/record'
import { messageOf, type Report } from '../../report/errors'
import { listing, type Row } from '../../report/listing'
import { printCall } from '../../report/print'
import { runnerDiff } from '../../report/runner-diff'
import { here, locate } from '../../report/site'
import { at, lines, paragraphs, timesText } from '../../report/text'
import {
  forbidsEveryCall,
  isExpectation,
  type Behaviour,
  type ExpectationState,
  type Invocation,
  type Rule,
} from '../behaviour'

// The text of each way in which a call can go against what a double was told.

export function describeRule({ double, pattern }: Rule): string {
  return printCall(double.name(), pattern)
}

function describeCount({ min, max }: ExpectationState): string {
  if (max === 0) return 'never'
  if (min === max) return timesText(min)
  if (max === Infinity) return `at least ${timesText(min)}`
  return min === 0 ? `at most ${timesText(max)}` : `${min} to ${max} times`
}

function ruleRow(rule: Rule): Row {
  const note = isExpectation(rule) ? `expected ${describeCount(rule)}` : 'when'
  return { text: `${note}: ${describeRule(rule)}`, location: locate(rule.site) }
}

/** A violation is reported while its call runs, so its place is known even when the record has none. */
function calledAt(): string | undefined {
  const location = locate(here(8))
  return location && `Called at ${location}`
}

function declaredAt(rule: Rule): string | undefined {
  const location = locate(rule.site)
  return location && `Declared at ${location}`
}

export function unexpectedCall(
  { rules, expectations, answers }: Behaviour,
  { record, double }: Invocation,
): Report {
  const heading = lines(`Unexpected call: ${describeCall(record)}`, calledAt())
  const declared = [...expectations, ...rules]
  const args = record.rawArgs
  const spent = rules.find((rule) => matchesArguments(args, rule.pattern))
  if (spent) {
    const why = answers.some(({ owner }) => owner === spent)
      ? 'has no answer left for this call'
      : 'was never given an answer'
    const advice = `It matches the rule ${describeRule(spent)}${at(locate(spent.site))}, which ${why}.`
    return { message: paragraphs(heading, advice) }
  }
  const allowing = declared.filter((rule) => !isExpectation(rule) || rule.max > 0)
  const nearest = mostAlike(allowing, (rule) => argumentLikeness(args, rule.pattern))
  if (!nearest) {
    const why =
      answers.length > 0
        ? 'has no answer left for this call'
        : 'has no answer, and no expectation that allows it'
    const advice = `${double.name()} ${why}.\nIf the call is right, declare it with .expects(…), or give it an answer such as .${double.usualAnswer}(…).`
    return { message: paragraphs(heading, advice) }
  }
  const { sentence, actual, expected } = nearMiss(args, nearest.pattern)
  const message = paragraphs(
    heading,
    lines(
      `The nearest ${isExpectation(nearest) ? 'expectation' : 'rule'} is ${describeRule(nearest)}`,
      declaredAt(nearest),
      sentence,
    ),
    runnerDiff(actual, expected),
    declared.length > 1 &&
      listing(`Declared for ${double.name()}`, declared, ruleRow, [declared.indexOf(nearest)]),
  )
  return { message, actual, expected }
}

export function brokenMatcher(rule: Rule, record: CallRecord, error: unknown): Report {
  const message = paragraphs(
    lines(`Could not match the call ${describeCall(record)}`, calledAt()),
    lines(`A matcher in ${describeRule(rule)} threw: ${messageOf(error)}`, declaredAt(rule)),
  )
  return { message }
}

/** `full` are the matching expectations, none of which can take another call. The message names the last. */
export function tooManyCalls(full: readonly ExpectationState[], record: CallRecord): Report {
  const state = full.at(-1)!
  const rule = forbidsEveryCall(state) ? state.double.name() : describeRule(state)
  const earlier = full.flatMap(({ calls }) => calls).sort((a, b) => a.order - b.order)
  const allowance =
    full.length > 1 ? `${timesText(earlier.length)} by ${full.length} expectations` : describeCount(state)
  const isForbidden = earlier.length === 0
  const message = paragraphs(
    lines(`${isForbidden ? 'Forbidden call' : 'One call too many'}: ${describeCall(record)}`, calledAt()),
    lines(
      isForbidden
        ? `${rule} was expected never to be called.`
        : `${rule} was expected ${allowance}, and this is call ${earlier.length + 1}.`,
      declaredAt(state),
    ),
    !isForbidden && listCalls('Its calls', [...earlier, record], [record]),
  )
  return { message, actual: earlier.length + 1, expected: earlier.length }
}

export function wrongOrder(
  state: ExpectationState,
  obstacle: ExpectationState,
  sequence: readonly ExpectationState[],
  record: CallRecord,
): Report {
  const isEarly = sequence.indexOf(obstacle) < sequence.indexOf(state)
  const progress =
    obstacle.calls.length === 0
      ? 'has not been called yet'
      : `has been called ${timesText(obstacle.calls.length)}`
  const reason = isEarly
    ? `It must come after ${describeRule(obstacle)}, which is expected ${describeCount(obstacle)} and ${progress}.`
    : `It must come before ${describeRule(obstacle)}, which was called already${at(locate(obstacle.calls[0]!.site))}.`
  const toRow = (item: ExpectationState): Row => ({
    text: describeRule(item),
    location: locate(item.site),
    mark: item === state ? 'bad' : item.calls.length > 0 ? 'good' : undefined,
  })
  const message = paragraphs(
    lines(`Call out of order: ${describeCall(record)}`, calledAt()),
    reason,
    listing('Declared order', sequence, toRow, [sequence.indexOf(state), sequence.indexOf(obstacle)]),
  )
  const pair = [describeRule(obstacle), describeRule(state)]
  return { message, actual: isEarly ? [pair[1]] : pair, expected: isEarly ? pair : [...pair].reverse() }
}

export function unmetExpectation(
  state: ExpectationState,
  records: readonly CallRecord[],
  others: readonly ExpectationState[],
): Report {
  const made = state.calls.length
  const outcome = made === 0 ? 'was never called' : `was called ${timesText(made)}`
  const counted = new Set([state, ...others].flatMap(({ calls }) => calls))
  const fits = (record: CallRecord): boolean => matchesArguments(argsOf(record), state.pattern)
  const uncounted = records.filter((record) => !counted.has(record))
  const miss = nearestCall(
    uncounted.filter((record) => !fits(record)),
    state.pattern,
  )
  const own = new Set(state.calls)
  const missed = records.find((record) => !own.has(record) && fits(record))
  const message = paragraphs(
    lines(
      `Unmet expectation: ${describeRule(state)} was expected ${describeCount(state)}, but ${outcome}.`,
      declaredAt(state),
    ),
    missed &&
      `A matching call${at(locate(missed.site))} did not count: it ${counted.has(missed) ? 'went to another expectation' : 'was refused, or came before the expectation was declared'}.`,
    miss &&
      lines(`The nearest call is ${describeCall(miss.record)}${at(locate(miss.record.site))}`, miss.sentence),
    miss && runnerDiff(miss.actual, miss.expected),
    records.length > (miss ? 1 : 0) && listCalls(`Calls to ${state.double.name()}`, records),
  )
  return miss
    ? { message, actual: miss.actual, expected: miss.expected }
    : { message, actual: made, expected: state.min }
}

import { entryMethods } from '../../host/activity'
import { realTimers } from '../../host/real-timers'
import type { AnyFunction } from '../../host/values'
import { ledgerOf, usageOf } from '../../ledger/ledger'
import { misuse, warn } from '../../report/errors'
import { checkOptions, checkValue, FUNCTION, MILLISECONDS, wholeNumber } from '../../report/options'
import { here, isSameInvocation, locate, type Site } from '../../report/site'
import { at, count } from '../../report/text'
import {
  isExpectation,
  liveBehaviour,
  type Behaviour,
  type DoubleCore,
  type Respond,
  type Rule,
} from '../behaviour'
import type { AnswerOptions } from '../types'
import { watchMember } from '../unused'
import { callsSoFar } from './choose'
import {
  callingBack,
  callingThrough,
  delayed,
  hanging,
  rejecting,
  resolving,
  running,
  throwing,
} from './responses'

/** What an answer method was called on: a double, or one of its rules or expectations. */
export interface AnswerTarget {
  readonly double: DoubleCore
  readonly owner: Rule | undefined
}

const OPTIONS = { times: wholeNumber(1), onCall: wholeNumber(1), delay: MILLISECONDS }
const PROMISING = ['resolves', 'rejects', 'hangs']
const WITHOUT_DELAY: Record<string, string> = {
  returns: 'Use resolves(value, { delay }) for a late promise.',
  throws: 'Use rejects(error, { delay }) for a late rejection.',
  hangs: 'It is pending until a signal aborts, however long that takes.',
}

export function addAnswer(
  { double, owner }: AnswerTarget,
  method: string,
  options: AnswerOptions | undefined,
  respondWith: (delay: number | undefined) => Respond,
  implementation?: AnyFunction,
): void {
  const where = `${method}()`
  checkOptions(where, options, OPTIONS)
  const { times, onCall, delay } = options ?? {}
  if (delay !== undefined && WITHOUT_DELAY[method])
    throw misuse(`${where} cannot have a { delay }. ${WITHOUT_DELAY[method]}`)
  if (times !== undefined && isExpectation(owner)) {
    throw misuse(
      `${where}: { times } on an expectation's answer does not say how often it must be called. Use .times(${times}) for that.`,
    )
  }
  const respond = respondWith(delay)
  if (PROMISING.includes(method) || (delay !== undefined && method !== 'callsBack')) respond.isAsync = true
  const behaviour = liveBehaviour(double, where)
  const made = onCall === undefined ? 0 : callsSoFar(usageOf(ledgerOf(behaviour.scope), double), owner)
  if (onCall !== undefined && onCall + (times ?? 1) - 1 <= made) {
    warn(
      `${where}: { onCall: ${onCall} } can never answer, since this test has made ${count(made, 'such call')} to ${double.name()} already.\n` +
        'Give the answer before the calls, or use { times: 1 } for the next one.',
    )
  }
  const isLimited = times !== undefined || onCall !== undefined
  behaviour.answers.push({
    owner,
    respond,
    times: isLimited ? (times ?? 1) : undefined,
    onCall,
    implementation,
  })
  watchMember(behaviour)
  if (!isLimited) noteUnlimited(behaviour, owner, method)
}

/**
 * The latest unlimited `throws` or `rejects`, until the next microtask. In `.rejects(error).resolves(value)` the
 * second answer replaces the first, which is rarely what was meant, so we warn.
 */
let latestFailure:
  { behaviour: Behaviour; owner: Rule | undefined; method: string; callCount: number; site: Site } | undefined

function noteUnlimited(behaviour: Behaviour, owner: Rule | undefined, method: string): void {
  const { callCount } = behaviour.double
  const earlier = latestFailure
  latestFailure = undefined
  if (earlier?.behaviour === behaviour && earlier.owner === owner && earlier.callCount === callCount) {
    // Warn only if one function gave both answers. A default from a helper is meant to be overridden.
    if (isSameInvocation(earlier.site, here())) {
      warn(
        `${behaviour.name()}: the ${earlier.method}()${at(locate(earlier.site))} can never answer, because the ${method}() after it replaces it.\n` +
          `To fail first and then succeed, limit it: ${earlier.method}(error, { times: 1 }).`,
      )
    }
  }
  if (method !== 'throws' && method !== 'rejects') return
  latestFailure = { behaviour, owner, method, callCount, site: here() }
  realTimers.queueMicrotask(() => (latestFailure = undefined))
}

/** The answer methods. Each returns what it was called on. */
export function answerMethods(
  targetOf: (self: unknown, method: string) => AnswerTarget,
): Record<string, AnyFunction> {
  const add = (
    self: unknown,
    method: string,
    options: AnswerOptions | undefined,
    respondWith: (delay?: number) => Respond,
  ): unknown => {
    addAnswer(targetOf(self, method), method, options, respondWith)
    return self
  }
  return entryMethods({
    returns(value: unknown, options?: AnswerOptions) {
      return add(this, 'returns', options, () => () => value)
    },
    resolves(value: unknown, options?: AnswerOptions) {
      return add(this, 'resolves', options, (delay) =>
        delay === undefined ? resolving(value) : delayed(() => value, delay),
      )
    },
    throws(error: unknown, options?: AnswerOptions) {
      return add(this, 'throws', options, () => throwing(error))
    },
    rejects(error: unknown, options?: AnswerOptions) {
      return add(this, 'rejects', options, (delay) => rejecting(error, delay))
    },
    does(fn: AnyFunction, options?: AnswerOptions) {
      checkValue('does()', 'the answer', fn, FUNCTION)
      addAnswer(targetOf(this, 'does'), 'does', options, (delay) => delayed(running(fn), delay), fn)
      return this
    },
    callsThrough(options?: AnswerOptions) {
      const { double } = targetOf(this, 'callsThrough')
      if (!double.real)
        throw misuse(`callsThrough(): ${double.name()} replaces no real function. Give it one with does(fn).`)
      return add(this, 'callsThrough', options, (delay) => delayed(callingThrough, delay))
    },
    callsBack(args: unknown[] = [], options?: AnswerOptions) {
      checkValue('callsBack()', "the callback's arguments", args, [
        'in an array, such as [null, result]',
        Array.isArray,
      ])
      return add(this, 'callsBack', options, (delay) => callingBack(args, delay))
    },
    hangs(options?: AnswerOptions) {
      return add(this, 'hangs', options, () => hanging)
    },
  })
}

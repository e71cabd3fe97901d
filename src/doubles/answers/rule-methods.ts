import { entryMethods, inside } from '../../host/activity'
import { checkPattern, type Pattern } from '../../arguments/pattern'
import { misuse } from '../../report/errors'
import { checkValue, wholeNumber } from '../../report/options'
import { print } from '../../report/print'
import { here } from '../../report/site'
import { shared } from '../../host/shared'
import { answerMethods, type AnswerTarget } from './answer-methods'
import { declareExpectation, orderExpectations } from './expectations'
import { isExpectation, liveBehaviour, type DoubleCore, type ExpectationState, type Rule } from '../behaviour'
import type { AnyExpectation } from '../types'
import { watchRule } from '../unused'

// The objects that `when()` and `expects()` give to users.

const states = shared('handles', () => new WeakMap<object, Rule>())

function stateOf(handle: unknown, method: string): Rule {
  const state = states.get(handle as object)
  if (!state) throw misuse(`${method}() must be called as a method of its rule or expectation.`)
  return state
}

function handleFor(state: Rule, methods: object): object {
  const handle: object = Object.create(methods)
  states.set(handle, state)
  return handle
}

const answers = answerMethods((self, method): AnswerTarget => {
  const owner = stateOf(self, method)
  return { double: owner.double, owner }
})

const ruleMethods = {
  ...answers,
  ...entryMethods({
    when(...pattern: unknown[]) {
      return addRule(stateOf(this, 'when').double, pattern)
    },
  }),
}

export function addRule(double: DoubleCore, pattern: Pattern): object {
  const rule: Rule = { double, pattern: checkPattern('when()', pattern), site: here(), matches: 0 }
  const behaviour = liveBehaviour(double, 'when()')
  behaviour.rules.push(rule)
  watchRule(behaviour, rule)
  return handleFor(rule, ruleMethods)
}

/** Expectations whose bounds were given by `atLeast` or `atMost`, which can be combined. */
const ranged = new WeakSet<ExpectationState>()

function setCount(
  handle: unknown,
  method: string,
  n: number,
  bounds: { min?: number; max?: number },
): unknown {
  checkValue(`${method}()`, 'the count', n, wholeNumber(0))
  const state = stateOf(handle, method) as ExpectationState
  if (state.scope.closed) throw misuse(`${method}() was called on an expectation whose scope has ended.`)
  const { min, max } = { ...(ranged.has(state) ? state : { min: 0, max: Infinity }), ...bounds }
  if (min > max)
    throw misuse(`${method}(${n}): no number of calls is both at least ${min} and at most ${max}.`)
  Object.assign(state, { min, max, forbids: method === 'never' })
  if (method === 'atLeast' || method === 'atMost') ranged.add(state)
  return handle
}

const expectationMethods = {
  ...answers,
  ...entryMethods({
    times(n: number) {
      return setCount(this, 'times', n, { min: n, max: n })
    },
    atLeast(n: number) {
      return setCount(this, 'atLeast', n, { min: n })
    },
    atMost(n: number) {
      return setCount(this, 'atMost', n, { max: n })
    },
    never() {
      return setCount(this, 'never', 0, { min: 0, max: 0 })
    },
  }),
}

export function addExpectation(double: DoubleCore, pattern: Pattern): object {
  checkPattern('expects()', pattern)
  return handleFor(declareExpectation(liveBehaviour(double, 'expects()'), pattern), expectationMethods)
}

/**
 * Requires expectations to be met in this order, across doubles. Naming one in several lists gives a partial order.
 *
 * @example
 * inOrder(gateway.authorize.expects(100).resolves('auth_1'), gateway.capture.expects('auth_1'))
 */
export function inOrder(...expectations: AnyExpectation[]): void {
  inside(inOrder, () => {
    if (expectations.length === 0)
      throw misuse('inOrder() needs expectations to order, such as inOrder(a.expects(), b.expects()).')
    const list = expectations.map((handle, i) => {
      const state = states.get(handle)
      if (isExpectation(state)) return state
      throw misuse(
        `inOrder(): item ${i + 1} is ${state ? 'a when() rule' : print(handle)}, not an expectation.\n` +
          'Pass what .expects(…) returns. To check calls after they were made, use toHaveBeenCalledInOrder().',
      )
    })
    orderExpectations(list)
  })
}

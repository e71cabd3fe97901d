import { verifyScope, type Outcome } from '../../src/scope/lifecycle'
import type { Scope } from '../../src/scope/scope'
import { errorsOf, passedUnexpectedly, type CircusTest } from './circus'

/**
 * Whether a `test.failing` fails only through callbook. Jest looks just at whether its function threw, but an unmet
 * expectation is a failure too.
 */
export function failsOnlyByUs(test: CircusTest, scope: Scope): boolean {
  return test.failing && passedUnexpectedly(test) && verifyScope(scope, []).length > 0
}

export function outcomeOf(test: CircusTest): Outcome {
  return { errors: errorsOf(test), abandoned: test.failing }
}

import { isMockObject, type AnyFunction } from '../../src/host/values'
import { callees } from '../../src/ledger/record'

/**
 * Vitest calls a function that a before hook returns as its teardown, and `beforeEach(() => stub(a, 'b'))` returns
 * one by accident. That call would meet an expectation, or run the real method.
 */
export function withoutOurTeardown(hook: AnyFunction): AnyFunction {
  return async (...args: unknown[]) => {
    const result: unknown = await hook(...args)
    return callees.has(result as object) || isMockObject(result) ? undefined : result
  }
}

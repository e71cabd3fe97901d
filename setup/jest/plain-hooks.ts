import type { AnyFunction } from '../../src/host/values'
import { openScope } from '../../src/scope/lifecycle'
import type { Scope } from '../../src/scope/scope'
import type { Losses } from '../losses'
import { endScope, occurrenceCounter, PLAIN_HOOKS, type Abilities } from '../runner'
import type { HookType } from './circus'

export type JestHooks = Record<HookType, (fn: AnyFunction) => void>

export interface ExpectState {
  testPath?: string
  currentTestName?: string
  /** Both follow the async context. Older versions have only the name, and only in concurrent tests. */
  currentConcurrentTestName?(): string | undefined
  currentTestIdentity?(): object | undefined
}

/** File and test scopes only, for a Jest whose private state is not where we know it. */
export function openScopesByHooks(
  hooks: JestHooks,
  file: Scope,
  losses: Losses,
  state: () => ExpectState,
): Abilities {
  losses.warn("jest-circus's state", PLAIN_HOOKS)
  const occurrenceOf = occurrenceCounter()
  const caller = (): unknown => state().currentTestIdentity?.() ?? state().currentConcurrentTestName?.()
  // The tests that have had a `beforeEach`. Jest runs none for a concurrent test, so any other caller is one of
  // those.
  const ordinary = new Set<unknown>([undefined])
  let test: Scope | undefined
  hooks.beforeEach(() => {
    ordinary.add(caller())
    const titles = [state().currentTestName ?? '']
    test = openScope('test', { identity: { ...file.identity!, titles, occurrence: occurrenceOf(titles) } })
  })
  hooks.afterEach(() => endScope(test))
  hooks.afterAll(() => endScope(file))
  return { inDescribeBody: () => undefined, inUnscopedTest: () => !ordinary.has(caller()) }
}

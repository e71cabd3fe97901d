import type { Attempt, TaskScopes } from './scopes'
import { parentOf, rewrite, type SuiteHooks, type Task, type TestContext } from './tasks'

/**
 * Tells each test's scope when its function starts and when that is over. Vitest 4.1 lets nobody wrap the function,
 * but the hooks of a test's own suite are the last to run before it and the first after it, in some order or at once.
 */
export function followPhases(suite: Task, hooks: SuiteHooks, scopes: TaskScopes): void {
  const hasTests = suite.tasks?.some(({ type }) => type === 'test')
  for (const list of [hooks.beforeEach, hooks.afterEach])
    if (hasTests && list.length === 0) list.push(() => {})

  const count = hooks.beforeEach.length
  const finished = new WeakMap<Attempt, number>()
  rewrite(hooks.beforeEach, (hook) => async (context: TestContext, ...rest: unknown[]) => {
    const attempt = scopes.attemptAt(context.task)
    const result: unknown = await hook(context, ...rest)
    finished.set(attempt, (finished.get(attempt) ?? 0) + 1)
    if (parentOf(context.task) === suite && finished.get(attempt) === count) attempt.enter('body')
    return result
  })
  rewrite(hooks.afterEach, (hook) => (context: TestContext, ...rest: unknown[]) => {
    scopes.attemptAt(context.task).enter('after')
    return hook(context, ...rest)
  })
}

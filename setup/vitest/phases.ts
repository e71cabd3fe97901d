import type { Attempt, TaskScopes } from './scopes'
import { parentOf, rewrite, type SuiteHooks, type Task, type TestContext } from './tasks'

/**
 * Tells each test's scope when the test function starts and ends. Vitest 4.1 lets nobody wrap that function, so we
 * watch the hooks of the test's own suite: it starts once all their `beforeEach` hooks have finished, and is over
 * when an `afterEach` hook starts. That holds for every setting of `sequence.hooks`.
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

import type { Scope } from '../../src/scope/scope'
import type { AnyFunction } from '../../src/host/values'
import type { Losses } from '../losses'
import { endScope } from '../runner'
import { followPhases } from './phases'
import type { TaskScopes } from './scopes'
import {
  missingList,
  parentOf,
  rewrite,
  suitesOf,
  tasksIn,
  type SuiteHooks,
  type SuiteModule,
  type Task,
  type TestContext,
  type TestRunnerStatics,
  type Wrap,
} from './tasks'
import { withoutOurTeardown } from './teardowns'

// Opens each scope before the user's hooks and ends it after them, in one of three ways, by what this Vitest offers.
// Our hooks go straight into Vitest's lists where they can, since one that is added in the usual way runs after
// automatic fixtures.

export interface VitestHooks {
  beforeAll(fn: (file: Task) => void): void
  afterAll(fn: AnyFunction): void
  beforeEach(fn: (context: TestContext) => void): void
  aroundAll?(fn: (runFile: () => Promise<void>, fixtures: object, file: Task) => Promise<void>): void
}

/** File and test scopes only, for a Vitest whose hook lists are not where we know them. */
export function addPlainHooks(hooks: VitestHooks, scopes: TaskScopes, file: Scope): void {
  hooks.beforeEach(({ task, onTestFinished }) => onTestFinished(scopes.begin(task).end))
  hooks.afterAll(() => endScope(file))
}

function watchHooks(suite: Task, hooks: SuiteHooks, scopes: TaskScopes): void {
  rewrite(hooks.beforeAll, withoutOurTeardown)
  rewrite(hooks.beforeEach, withoutOurTeardown)
  followPhases(suite, hooks, scopes)
}

/** Vitest 4.1 and later. */
export function addAroundHooks(
  hooks: VitestHooks,
  scopes: TaskScopes,
  { getSuiteHooks }: TestRunnerStatics,
  losses: Losses,
): void {
  const aroundEachCount = (suite: Task | undefined): number =>
    suite ? getSuiteHooks(suite).aroundEach.length + aroundEachCount(parentOf(suite)) : 0

  async function within(task: Task, body: () => Promise<void>): Promise<void> {
    const attempt = scopes.begin(task)
    let awaitsVerdict = task.type === 'test' && aroundEachCount(parentOf(task)) === 1
    // Verifying in `onFinished` lets `onTestFailed` hear of what we find. That is too early if the user has an
    // `aroundEach` hook beside ours, since it ends later and may yet meet an expectation.
    if (awaitsVerdict) {
      const verify = (): Promise<void> => {
        awaitsVerdict = false
        return attempt.verify()
      }
      task.onFinished = [verify]
    }
    if (task.type === 'test') attempt.enter('before')
    await attempt.run(body)
    if (awaitsVerdict)
      losses.warn("a test's onFinished list", 'onTestFailed does not hear of what callbook finds')
    await attempt.end()
  }
  // eslint-disable-next-line no-empty-pattern -- Vitest reads the source to see which fixtures a hook wants
  hooks.aroundAll!((runFile, {}, file) => {
    const missing = missingList(getSuiteHooks(file))
    if (missing) {
      losses.fail(
        `its list of ${missing} hooks`,
        'the tests of this file could not be verified and kept apart',
      )
      return within(file, runFile)
    }
    for (const suite of suitesOf(file)) watchHooks(suite, getSuiteHooks(suite), scopes)
    for (const task of tasksIn(file))
      if (task.type === 'suite') getSuiteHooks(task).aroundAll.unshift((runSuite) => within(task, runSuite))
    getSuiteHooks(file).aroundEach.unshift((runTest, { task }) => within(task, runTest))
    return within(file, runFile)
  })
}

/** Vitest 3 and 4.0 have no hook that goes around others, so each of the user's is put in its lane by itself. */
export function wrapEachHook(hooks: VitestHooks, scopes: TaskScopes, api: SuiteModule, losses: Losses): void {
  const inLane =
    (task: Task, step: AnyFunction): AnyFunction =>
    (...args: unknown[]) =>
      scopes.attemptAt(task).run(() => step(...args))

  function wrapSuite(suite: Task): void {
    // Whichever closing step comes last ends the scope. Their order depends on `sequence.hooks`.
    let stepsLeft = 0
    const closing = (step: AnyFunction): AnyFunction => {
      stepsLeft++
      return async (...args: unknown[]) => {
        await inLane(suite, step)(...args)
        if (--stepsLeft === 0) await scopes.attemptAt(suite).end()
      }
    }
    const { beforeAll, afterAll } = api.getHooks(suite)
    afterAll.push(() => {})
    rewrite(afterAll, closing)
    rewrite(beforeAll, (hook) => withCleanup(inLane(suite, hook), closing))
    if (parentOf(suite)) beforeAll.unshift(() => void scopes.begin(suite))
  }

  function wrapEachHooks(suite: Task): void {
    const inTestLane =
      (hook: AnyFunction): AnyFunction =>
      (context: TestContext, ...rest: unknown[]) => {
        const wrap = (step: AnyFunction): AnyFunction => inLane(context.task, step)
        return withCleanup(wrap(hook), wrap)(context, ...rest)
      }
    rewrite(api.getHooks(suite).beforeEach, inTestLane)
    rewrite(api.getHooks(suite).afterEach, inTestLane)
  }

  hooks.beforeAll((file) => {
    scopes.begin(file)
    const tasks = tasksIn(file)
    const suites = suitesOf(file)
    const needsLanes = tasks.some(({ concurrent }) => concurrent)
    for (const suite of suites) watchHooks(suite, api.getHooks(suite), scopes)
    suites.forEach(wrapSuite)
    if (needsLanes) {
      suites.forEach(wrapEachHooks)
      for (const task of tasks) {
        const fn = task.type === 'test' && api.getFn(task)
        if (fn) api.setFn(task, inLane(task, fn))
      }
    }
    api.getHooks(file).beforeEach.unshift(({ task, onTestFinished }) => {
      const attempt = scopes.begin(task)
      onTestFinished(attempt.end)
      attempt.enter('before')
      if (!needsLanes) return
      if (!task.onFinished)
        return losses.fail(
          "a test's onFinished list",
          "onTestFinished ran outside its concurrent test's scope",
        )
      wrapAdded(task.onFinished, (handler) => inLane(task, handler))
      wrapAdded((task.onFailed = []), (handler) => inLane(task, handler))
    })
  })
}

function wrapAdded(handlers: AnyFunction[], wrap: Wrap): void {
  const value = (handler: AnyFunction): unknown => (handlers[handlers.length] = wrap(handler))
  Object.defineProperty(handlers, 'push', { value })
}

/** A `before` hook may give a function that cleans up after it. */
function withCleanup(hook: AnyFunction, wrap: Wrap): AnyFunction {
  return async (...args: unknown[]) => {
    const cleanup: unknown = await hook(...args)
    return typeof cleanup === 'function' ? wrap(cleanup as AnyFunction) : cleanup
  }
}

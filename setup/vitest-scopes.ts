import { currentScope, leaseLane } from '../src/scope/current'
import { openScope, type Outcome } from '../src/scope/lifecycle'
import { onEnd, type Identity, type Scope, type ScopeKind } from '../src/scope/scope'
import type { AnyFunction } from '../src/values'
import { endScope, occurrenceCounter } from './runner'
import { titlesOf, type Task, type TestContext, type TestRunnerStatics } from './vitest-tasks'

export interface VitestHooks {
  beforeEach(fn: (context: TestContext) => void): void
  afterAll(fn: AnyFunction): void
  aroundAll?(fn: (runSuite: () => Promise<void>) => Promise<void>): void
}

/** How the task's current attempt has gone. Errors pile up over retries, so only new ones count. */
function watchAttempt(task: Task): () => Outcome {
  const earlier = task.result?.errors?.length ?? 0
  return () => ({
    errors: task.result?.errors?.slice(earlier),
    abandoned: task.result?.pending === true || task.result?.state === 'skip',
  })
}

/** File and test scopes only, for a Vitest whose hook lists are not where we know them. */
export function openScopesByHooks(hooks: VitestHooks, file: Scope): void {
  const occurrenceOf = occurrenceCounter()
  hooks.beforeEach(({ task, onTestFinished }) => {
    const titles = titlesOf(task)
    const outcome = watchAttempt(task)
    const scope = openScope('test', {
      identity: { ...file.identity!, titles, occurrence: occurrenceOf(titles) },
    })
    onTestFinished(() => endScope(scope, outcome()))
  })
  hooks.afterAll(() => endScope(file))
}

/** Vitest 4.1 and later. The hooks are put into the lists directly, so that they come before automatic fixtures too. */
export function openScopesAround(
  hooks: VitestHooks,
  runner: TestRunnerStatics,
  fileTask: Task,
  file: Scope,
): void {
  const identities = new Map<Task, Identity>()
  const occurrenceOf = occurrenceCounter()

  const within = async (kind: ScopeKind, task: Task, body: () => Promise<void>): Promise<void> => {
    const outcome = watchAttempt(task)
    const lease = task.concurrent ? leaseLane(currentScope()) : undefined
    const scope = openScope(kind, {
      identity: identities.get(task),
      concurrent: task.concurrent,
      lane: lease?.lane,
    })
    if (lease) onEnd(scope, lease.release)
    await (lease ? lease.run(body) : body())
    await endScope(scope, outcome())
  }
  const prepare = (suite: Task): void => {
    for (const task of suite.tasks!) {
      const titles = titlesOf(task)
      identities.set(task, {
        ...file.identity!,
        titles,
        occurrence: task.type === 'test' ? occurrenceOf(titles) : 0,
      })
      if (task.type !== 'suite') continue
      runner.getSuiteHooks(task).aroundAll.unshift((runSuite) => within('describe', task, runSuite))
      prepare(task)
    }
  }
  hooks.aroundAll!(async (runSuite) => {
    const outcome = watchAttempt(fileTask)
    prepare(fileTask)
    runner.getSuiteHooks(fileTask).aroundEach.unshift((runTest, { task }) => within('test', task, runTest))
    await runSuite()
    await endScope(file, outcome())
  })
}

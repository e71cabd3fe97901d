import type { AnyFunction } from '../src/values'

// Everything that we use of Vitest's task tree and private hook lists. Without them, the adapter falls back to plain hooks.

export interface Task {
  type: 'suite' | 'test'
  name: string
  concurrent?: boolean
  suite?: Task
  file?: Task
  filepath?: string
  tasks?: Task[]
  result?: { state: string; pending?: boolean; errors?: unknown[] }
}

export interface TestContext {
  task: Task
  onTestFinished(fn: AnyFunction): void
}

export interface SuiteHooks {
  aroundAll: ((runSuite: () => Promise<void>) => Promise<void>)[]
  aroundEach: ((runTest: () => Promise<void>, context: TestContext) => Promise<void>)[]
}

export interface TestRunnerStatics {
  getCurrentSuite(): unknown
  getSuiteHooks(suite: Task): SuiteHooks
}

/** The file that is being collected or run. It is a new object each time a file runs. */
export function currentFile(): Task | undefined {
  const current = (globalThis as { __vitest_worker__?: { current?: Task } }).__vitest_worker__?.current
  return current?.file ?? current
}

export function titlesOf(task: Task | undefined): string[] {
  return !task || task.filepath !== undefined ? [] : [...titlesOf(task.suite), task.name]
}

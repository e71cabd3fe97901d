import type { AnyFunction } from '../../src/host/values'

// Everything that we use of Vitest's task tree and private state. Without it, the adapter falls back to plain hooks.

export interface Task {
  type: 'suite' | 'test'
  name: string
  concurrent?: boolean
  suite?: Task
  file?: Task
  filepath?: string
  tasks?: Task[]
  onFinished?: AnyFunction[]
  onFailed?: AnyFunction[]
  result?: { state: string; pending?: boolean; errors?: unknown[]; duration?: number }
}

/** What Vitest has for a describe while its body runs. */
export interface Collector {
  suite?: Task
}

export interface TestContext {
  task: Task
  onTestFinished(fn: AnyFunction): void
}

export interface SuiteHooks {
  beforeAll: AnyFunction[]
  afterAll: AnyFunction[]
  beforeEach: ((context: TestContext) => unknown)[]
  afterEach: ((context: TestContext) => unknown)[]
  aroundAll: ((runSuite: () => Promise<void>) => Promise<void>)[]
  aroundEach: ((runTest: () => Promise<void>, context: TestContext) => Promise<void>)[]
}

/** The statics of `TestRunner`, in Vitest 4.1 and later. */
export interface TestRunnerStatics {
  getCurrentSuite(): Collector
  getSuiteHooks(suite: Task): SuiteHooks
}

/** The module `vitest/suite`, in Vitest 3 and 4.0. */
export interface SuiteModule {
  getCurrentSuite(): Collector
  getHooks(suite: Task): SuiteHooks
  getFn(test: Task): AnyFunction | undefined
  setFn(test: Task, fn: AnyFunction): void
}

interface Worker {
  current?: Task
  config?: { root?: string }
}

export function vitestWorker(): Worker | undefined {
  return (globalThis as { __vitest_worker__?: Worker }).__vitest_worker__
}

export async function loadSuiteModule(): Promise<Partial<SuiteModule> | undefined> {
  // Vitest 5 has no such module, and Vite fails on an import that it cannot resolve, so the name is built at run
  // time. A browser then needs the URL that Vite would have written.
  const id = ['__vitest_browser__' in globalThis ? '/@id/vitest' : 'vitest', 'suite'].join('/')
  return import(/* @vite-ignore */ id).catch(() => undefined)
}

export type Wrap = (step: AnyFunction) => AnyFunction

/**
 * Wraps each hook in place, since Vitest may be going through the list. It keeps the timeout that Vitest stores on a
 * hook.
 */
export function rewrite(hooks: AnyFunction[], wrap: Wrap): void {
  hooks.forEach((hook, i) => (hooks[i] = Object.assign(wrap(hook), hook)))
}

const fileOf = (task: Task | undefined): Task | undefined => task?.file ?? task

/** Runs `onStep` whenever a test or suite of the file begins or ends, and `onLeave` when the file is over. */
export function followFile(onStep: () => void, onLeave: () => void): void {
  const worker = vitestWorker()!
  let { current } = worker
  // In a browser there is no current task until the file starts to run.
  let file = fileOf(current)
  const common = { configurable: true, enumerable: true }
  Object.defineProperty(worker, 'current', {
    ...common,
    get: () => current,
    set(task: Task | undefined) {
      current = task
      file ??= fileOf(task)
      if (task && fileOf(task) === file) return onStep()
      Object.defineProperty(worker, 'current', { ...common, writable: true, value: task })
      onLeave()
    },
  })
}

/** Vitest gives a suite its tasks once its body and those of the describes inside it have run. */
export function whenCollected(suite: Task, action: () => void): void {
  const { tasks } = suite
  const common = { configurable: true, enumerable: true }
  Object.defineProperty(suite, 'tasks', {
    ...common,
    get: () => tasks,
    set(value: Task[]) {
      Object.defineProperty(suite, 'tasks', { ...common, writable: true, value })
      action()
    },
  })
}

const HOOK_LISTS = ['beforeAll', 'beforeEach', 'afterEach', 'aroundAll', 'aroundEach'] as const

/** The first list that we need in Vitest 4.1 and later, and do not find. */
export function missingList(hooks: SuiteHooks | undefined): string | undefined {
  return HOOK_LISTS.find((name) => !Array.isArray(hooks?.[name]))
}

export function parentOf(task: Task): Task | undefined {
  return task.filepath === undefined ? (task.suite ?? task.file) : undefined
}

/** The describes around the task, outermost first, and the task itself. The file is not among them. */
export function lineageOf(task: Task): Task[] {
  const parent = parentOf(task)
  return parent ? [...lineageOf(parent), task] : []
}

export function titlesOf(task: Task): string[] {
  return lineageOf(task).map(({ name }) => name)
}

/** The same for a describe that is still being collected, and may not know its file yet. */
export function describeTitles(suite: Task | undefined): string[] {
  return suite ? [...describeTitles(suite.suite), suite.name] : []
}

/** Every test and describe inside, in the order of declaration. */
export function tasksIn(suite: Task): Task[] {
  return (suite.tasks ?? []).flatMap((task) => [task, ...tasksIn(task)])
}

/** The file and its describes. */
export function suitesOf(file: Task): Task[] {
  return [file, ...tasksIn(file).filter(({ type }) => type === 'suite')]
}

export function isOver(task: Task): boolean {
  return task.result?.duration !== undefined
}

/** Only neighbours that are both concurrent overlap, so a lone `describe.concurrent` has its `beforeAll` to itself. */
export function isConcurrent(task: Task): boolean {
  if (!task.concurrent || task.type === 'test') return task.concurrent === true
  const siblings = parentOf(task)?.tasks ?? []
  const index = siblings.indexOf(task)
  return Boolean(siblings[index - 1]?.concurrent || siblings[index + 1]?.concurrent)
}

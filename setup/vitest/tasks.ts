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
  getCurrentSuite(): unknown
  getSuiteHooks(suite: Task): SuiteHooks
}

/** The module `vitest/suite`, in Vitest 3 and 4.0. */
export interface SuiteModule {
  getCurrentSuite(): unknown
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
  // Vitest 5 has no such module, so the name is hidden from Vite. A browser then needs the URL that Vite would have written.
  const id = ['__vitest_browser__' in globalThis ? '/@id/vitest' : 'vitest', 'suite'].join('/')
  return import(/* @vite-ignore */ id).catch(() => undefined)
}

export type Wrap = (step: AnyFunction) => AnyFunction

/** In place, since Vitest is going through one of these lists, and with the timeouts that it keeps on each hook. */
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

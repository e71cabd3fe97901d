import type { AnyFunction } from '../src/values'

// Everything that we use of jest-circus's private state. Without it, the adapter falls back to plain hooks.

export type HookType = 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach'

interface CircusHook {
  type: HookType
  fn: AnyFunction
  parent: CircusDescribe
  asyncError: Error
}

export interface CircusDescribe {
  type: 'describeBlock'
  name: string
  children: (CircusDescribe | CircusTest)[]
  hooks: CircusHook[]
}

export interface CircusTest {
  type: 'test'
  name: string
  fn: AnyFunction
  concurrent: boolean
  failing: boolean
  /** Each is an error, or a pair of the error and the place of the test. */
  errors: unknown[]
}

interface CircusState {
  rootDescribeBlock: CircusDescribe
  currentDescribeBlock: CircusDescribe
  currentlyRunningTest: CircusTest | null
  hasStarted: boolean
}

type EventHandler = (event: { name: string; test?: CircusTest }) => void

export interface Circus {
  readonly root: CircusDescribe
  inDescribeBody(): boolean
  hasStarted(): boolean
  /** The ordinary test that is running; never a concurrent one. */
  runningTest(): CircusTest | undefined
}

const globals = globalThis as Record<symbol, unknown>

export function findCircus(): Circus | undefined {
  const key = Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  )
  const state = key && (globals[key] as CircusState | undefined)
  if (!Array.isArray(state?.rootDescribeBlock?.hooks)) return undefined

  // Jest 30.0 forgets the running test when a concurrent one ends beside it.
  let started: CircusTest | undefined
  const handlers = globals[Symbol.for('EVENT_HANDLERS')] as EventHandler[] | undefined
  handlers?.push(({ name, test }) => {
    if (name === 'test_start' && !test!.concurrent) started = test
  })
  return {
    root: state.rootDescribeBlock,
    inDescribeBody: () => state.currentDescribeBlock !== state.rootDescribeBlock,
    hasStarted: () => state.hasStarted,
    runningTest: () => started ?? state.currentlyRunningTest ?? undefined,
  }
}

/** Adds hooks that run before all of the block's own `before` hooks, and after all of its `after` hooks. */
export function surround(block: CircusDescribe, hooks: Partial<Record<HookType, AnyFunction>>): void {
  const asyncError = new Error()
  const added = Object.entries(hooks).map(([type, fn]) => ({
    type: type as HookType,
    fn,
    parent: block,
    asyncError,
  }))
  const last = added.filter(({ type }) => type.startsWith('after'))
  block.hooks.unshift(...added.filter((hook) => !last.includes(hook)))
  block.hooks.push(...last)
  // Hooks run in the order of this list, and the test file has yet to add its own.
  Object.defineProperty(block.hooks, 'push', {
    configurable: true,
    value: (...later: CircusHook[]) => block.hooks.splice(block.hooks.length - last.length, 0, ...later),
  })
}

export function errorsOf(test: CircusTest): unknown[] {
  return test.errors.map((error) => (Array.isArray(error) ? error[0] : error))
}

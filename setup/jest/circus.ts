import type { AnyFunction } from '../../src/host/values'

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
  parent?: CircusDescribe
  children: (CircusDescribe | CircusTest)[]
  hooks: CircusHook[]
}

export interface CircusTest {
  type: 'test'
  name: string
  fn: AnyFunction
  concurrent: boolean
  failing: boolean
  status: unknown
  /** Each is an error, or a pair of the error and the place of the test. */
  errors: unknown[]
  /** Made where the test is declared. It is also what a `test.failing` that passes fails with. */
  asyncError: Error
}

interface CircusState {
  rootDescribeBlock: CircusDescribe
  currentDescribeBlock: CircusDescribe
  currentlyRunningTest: CircusTest | null
  /** Since Jest has `retryTimes(n, { entireDescribe: true })`. */
  describeRetryOptions?: WeakMap<CircusDescribe, unknown>
  unhandledErrors?: unknown[]
}

type EventHandler = (event: { name: string; test?: CircusTest }) => unknown

export interface Circus {
  readonly root: CircusDescribe
  /** The describe whose body is running, if any. */
  inDescribeBody(): CircusDescribe | undefined
  /** The ordinary test that is running; never a concurrent one. */
  runningTest(): CircusTest | undefined
  /**
   * Jest 30.0 forgets the running test when a concurrent one ends beside it, so this keeps track of it instead. Circus
   * awaits each handler at each event, so only a file with concurrent tests should ask for it.
   */
  followTests(): void
  whenBodyEnds(block: CircusDescribe, action: () => void): void
  /** Whether Jest may run all of the block again, hooks included. */
  mayRetry(block: CircusDescribe): boolean
  /** Runs `action` after the file's last attempt, and fails the file if it throws. False if that is not possible. */
  whenRunEnds(action: () => unknown): boolean
}

const PARTS: Record<string, string[] | undefined> = {
  describeBlock: ['name', 'children', 'hooks', 'parent'],
  test: ['name', 'fn', 'concurrent', 'failing', 'status', 'errors', 'asyncError'],
}

/** The first field that we need and do not find, in the node or in those inside it. */
export function missingPart(node: CircusDescribe | CircusTest): string | undefined {
  const parts = PARTS[node.type]
  if (!parts) return 'type'
  const own = parts.find((part) => !(part in node))
  if (own) return `${node.type}.${own}`
  return node.type === 'test' ? undefined : node.children.map(missingPart).find(Boolean)
}

export function titlesOf({ parent, name }: CircusDescribe): string[] {
  return parent ? [...titlesOf(parent), name] : []
}

const globals = globalThis as Record<symbol, unknown>

export function findCircus(): Circus | undefined {
  const key = Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  )
  const state = key && (globals[key] as CircusState | undefined)
  if (!state?.currentDescribeBlock || !state.rootDescribeBlock || missingPart(state.rootDescribeBlock))
    return undefined

  let started: CircusTest | undefined
  const handlers = globals[Symbol.for('EVENT_HANDLERS')] as EventHandler[] | undefined
  const bodyEnds = new Map<CircusDescribe, () => void>()
  const mayRetry = (block: CircusDescribe | undefined): boolean =>
    block !== undefined && (state.describeRetryOptions?.has(block) === true || mayRetry(block.parent))
  return {
    root: state.rootDescribeBlock,
    inDescribeBody: () =>
      state.currentDescribeBlock === state.rootDescribeBlock ? undefined : state.currentDescribeBlock,
    runningTest: () => started ?? state.currentlyRunningTest ?? undefined,
    followTests() {
      handlers?.push(({ name, test }) => {
        if (name === 'test_start' && !test!.concurrent) started = test
      })
    },
    whenBodyEnds(block, action) {
      if (bodyEnds.size === 0) followBodies(state, (ended) => bodyEnds.get(ended)?.())
      bodyEnds.set(block, action)
    },
    mayRetry,
    whenRunEnds(action) {
      if (!handlers || !Array.isArray(state.unhandledErrors)) return false
      const finish = async (): Promise<void> => {
        try {
          await action()
        } catch (error) {
          state.unhandledErrors!.push(error)
        }
      }
      handlers.push(({ name }) => name === 'run_finish' && finish())
      return true
    },
  }
}

function followBodies(state: CircusState, onEnd: (block: CircusDescribe) => void): void {
  let current = state.currentDescribeBlock
  Object.defineProperty(state, 'currentDescribeBlock', {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(next: CircusDescribe) {
      const left = current
      current = next
      if (next === left.parent) onEnd(left)
    },
  })
}

/** Runs `action` just before the file's first hook, which is when Circus reads the value of `jest.setTimeout`. */
export function whenRunStarts(action: () => void): void {
  const key = Symbol.for('TEST_TIMEOUT_SYMBOL')
  let timeout = globals[key]
  Object.defineProperty(globalThis, key, {
    configurable: true,
    get() {
      action()
      return timeout
    },
    set: (value: unknown) => void (timeout = value),
  })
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
  // Hooks run in the order of this list. Those that the test file adds later must go in ahead of our `after` hooks.
  Object.defineProperty(block.hooks, 'push', {
    configurable: true,
    value: (...later: CircusHook[]) => block.hooks.splice(block.hooks.length - last.length, 0, ...later),
  })
}

// Taken at load, since a test may stub it.
const { apply } = Reflect

/** A proxy keeps the length and the kind of the test's function, from which Jest tells how to call it. */
export function aroundFunction(test: CircusTest, around: (run: () => unknown) => unknown): void {
  test.fn = new Proxy(test.fn, {
    apply: (fn, self: unknown, args: unknown[]) => around(() => apply(fn, self, args)),
  })
}

/** Runs `action` ahead of the block's `afterEach` hooks, if it has any. */
export function beforeAfterEach(block: CircusDescribe, action: () => void): void {
  if (!block.hooks.some(({ type }) => type === 'afterEach')) return
  block.hooks.unshift({ type: 'afterEach', fn: action, parent: block, asyncError: new Error() })
}

/** Runs `action` when an attempt at the test is over, however it ended, and before anything is reported. */
export function whenDone(test: CircusTest, action: () => void): void {
  let { status } = test
  Object.defineProperty(test, 'status', {
    configurable: true,
    enumerable: true,
    get: () => status,
    set(value: unknown) {
      status = value
      if (value === 'done') action()
    },
  })
}

const errorOf = (entry: unknown): unknown => (Array.isArray(entry) ? entry[0] : entry)

export function errorsOf(test: CircusTest): unknown[] {
  return test.errors.map(errorOf)
}

export function addError(test: CircusTest, error: unknown): void {
  test.errors.push([error, test.asyncError])
}

/** Whether the only thing wrong with a `test.failing` is that its function did not throw. */
export function passedUnexpectedly(test: CircusTest): boolean {
  return test.errors.length === 1 && errorOf(test.errors[0]) === test.asyncError
}

export function clearErrors(test: CircusTest): void {
  test.errors = []
}

/** Has the block's first `beforeEach`, which is ours, run as part of the next. Circus takes longer over a hook than we do. */
export function foldFirstBeforeEach({ hooks }: CircusDescribe): void {
  const [ours, next] = hooks.filter(({ type }) => type === 'beforeEach')
  if (!ours || !next) return
  hooks.splice(hooks.indexOf(ours), 1)
  next.fn = new Proxy(next.fn, {
    apply(fn, self: unknown, args: unknown[]) {
      ours.fn()
      return apply(fn, self, args)
    },
  })
}

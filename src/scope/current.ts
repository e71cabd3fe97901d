import { builtin } from '../host/builtin'
import { host } from '../host/host'
import { shared } from '../host/shared'
import { misuse } from '../report/errors'
import { describeScope, type Lane, type Scope } from './scope'

interface LaneStorage {
  run<T>(lane: Lane, body: () => T): T
  getStore(): Lane | undefined
  disable(): void
}

interface Lanes {
  readonly main: Lane
  storage?: LaneStorage
  /** How many other lanes are in use. With none, nothing pays for async context. */
  inUse: number
}

const lanes = shared<Lanes>('lanes', () => ({ main: { scope: undefined }, inUse: 0 }))

export const mainLane: Lane = lanes.main

/**
 * Ordinary tests follow a plain pointer, so that a server started in `beforeAll` sees the running test's stubs.
 * Only concurrent tests are told apart by async context.
 */
export function currentLane(): Lane {
  let lane = (lanes.inUse > 0 && lanes.storage?.getStore()) || mainLane
  while (lane.successor) lane = lane.successor
  return lane
}

export function currentScope(): Scope | undefined {
  return currentLane().scope
}

/** The scope that a call belongs to. Code that a `fileScope` factory runs is still the test's. */
export function callingScope(): Scope | undefined {
  const { scope, caller } = currentLane()
  return caller && scope?.kind === 'file' ? caller.scope : scope
}

export interface LaneLease {
  readonly lane: Lane
  /** Runs `body`, and all the async work it starts, in the lane. */
  run<T>(body: () => T): T
  release(): void
}

/** A lane of its own, starting in `scope`. Without async context, as in a browser, it holds for sync code only. */
export function leaseLane(scope: Scope | undefined): LaneLease {
  const lane: Lane = { scope }
  const storage = (lanes.storage ??= createStorage())
  let released = false
  lanes.inUse++
  return {
    lane,
    run: (body) => storage.run(lane, body),
    release() {
      if (!released && --lanes.inUse === 0) storage.disable()
      released = true
    },
  }
}

function asyncStorageClass(): (new () => LaneStorage) | undefined {
  return builtin<{ AsyncLocalStorage: new () => LaneStorage }>('node:async_hooks')?.AsyncLocalStorage
}

export function hasAsyncContext(): boolean {
  return asyncStorageClass() !== undefined
}

function createStorage(): LaneStorage {
  const AsyncStorage = asyncStorageClass()
  if (AsyncStorage) return new AsyncStorage()
  let current: Lane | undefined
  return {
    run(lane, body) {
      const outer = current
      current = lane
      try {
        return body()
      } finally {
        current = outer
      }
    },
    getStore: () => current,
    disable() {},
  }
}

const MISSING_SETUP = `Add this line to your Jest or Vitest config:

  setupFiles: ['callbook/setup']

Under another runner, wrap the test's body in scope(() => { … }).`

/** The scope whose doubles and calls `what` is about. Concurrent tests that would share one are refused. */
export function unsharedScope(what: string): Scope | undefined {
  if (host.runner?.inUnscopedTest?.()) {
    const cause = hasAsyncContext()
      ? `this version of ${host.runner.name} gives callbook no way`
      : 'a browser has no async context'
    throw misuse(
      `${what} cannot be used in a concurrent test here: ${cause} to tell it from the tests running beside it.\n` +
        'Make this test sequential.',
    )
  }
  return currentScope()
}

/**
 * The scope that a declaration made by `what`, such as `stub()`, belongs to. What a describe body makes is the
 * file's: a module that is first loaded there keeps its doubles for the other describes.
 */
export function declaringScope(what: string): Scope {
  const scope = unsharedScope(what)
  host.hasDeclared = true
  if (!scope) throw misuse(`${what} has no scope to belong to. ${host.missingScopeHint ?? MISSING_SETUP}`)
  if (scope.closed)
    throw misuse(`${what} was called after ${describeScope(scope)} had ended. Is an await missing?`)
  return scope.pauses ? scope.run : scope
}

export interface DescribeBody {
  /** Opens the body's scope on first use. There is none where the adapter cannot tell when the body ends. */
  scope(): Scope | undefined
}

/** The describe whose body is running, if a declaration made now would come from there. */
export function describeBody(): DescribeBody | undefined {
  const scope = currentScope()
  const mayBeCollecting = (scope?.kind === 'file' || scope?.pauses) && currentLane() === mainLane
  return mayBeCollecting
    ? (host.runner?.inDescribeBody() as DescribeBody | undefined) || undefined
    : undefined
}

export function reachesOtherDescribes(what: string): Error {
  return misuse(
    `${what} was called in a describe body, which runs before any test, so it would reach the other describes too.\n` +
      'Move it into beforeEach (or beforeAll) in that describe.',
  )
}

/**
 * The scope for a change that other tests could see. In a describe's body that is the body's own scope, which is
 * paused until its tests run. Patches and scope values are paused with it; any other change needs an `onPause`.
 */
export function patchingScope(what: string): Scope {
  const declaring = declaringScope(what)
  const body = describeBody()
  const scope = body ? body.scope() : declaring
  if (!scope) throw reachesOtherDescribes(what)
  return scope
}

/** The scope for a change that can be neither paused nor split between concurrent tests, such as to the clock. */
export function exclusiveScope(what: string): Scope {
  const scope = declaringScope(what)
  if (describeBody()) throw reachesOtherDescribes(what)
  return sequential(what, scope)
}

/** Refuses a change that concurrent tests cannot each have their own of. */
export function sequential(what: string, scope: Scope): Scope {
  if (scope.concurrent) {
    throw misuse(
      `${what} cannot be used in a concurrent test: the tests running beside it would see the change too.\n` +
        'Make this test sequential, or move the call to a beforeAll around all of them.',
    )
  }
  return scope
}

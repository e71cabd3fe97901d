import { host, type Runner } from '../../src/host/host'
import { misuse } from '../../src/report/errors'
import { abandonScope, openScope } from '../../src/scope/lifecycle'
import type { Scope } from '../../src/scope/scope'
import { jestTimers, type JestTimerApi } from '../clock/runner-timers'
import { trackLosses } from '../losses'
import { orderCounter, type Spying } from '../order-counter'
import { extendExpect, type Expect } from '../runner'
import { findCircus, whenRunStarts } from './circus'
import { openScopesByHooks, type ExpectState, type JestHooks } from './plain-hooks'
import { openScopesByCircus } from './scopes'

interface Jest extends JestTimerApi, Spying {
  replaceProperty(object: object, key: string, value: unknown): unknown
  isEnvironmentTornDown(): boolean
}

type Framework = JestHooks & { expect: Expect & { getState(): ExpectState } }

/** What `@jest/globals` gives. While `setupFiles` run, there is only `jest`. */
export type JestGlobals = { jest: Jest } & Partial<Framework>

const NO_RUNNER =
  'callbook/setup was loaded outside a Jest or Vitest test file, or with require() under Vitest.\n' +
  "List it in the runner's setupFiles, or import it from a file listed there. Other runners need no setup: wrap each test's body in scope(() => { … })."

const TOO_LATE =
  "callbook was first imported inside a test, too late to add its hooks: with injectGlobals: false, Jest's setupFiles cannot reach them.\n" +
  "Import it at the top of the test file, or list 'callbook/setup' in setupFilesAfterEnv."

/**
 * Installs once for each test file, since each has its own realm. `loadGlobals` reads `@jest/globals` anew at each
 * call.
 */
export function installInJest(loadGlobals: () => JestGlobals, matchers: object): void {
  if (host.runner) return host.finishInstall?.()
  const jest = findJest(loadGlobals)
  const identity = { file: '', titles: [], occurrence: 0 }
  const file = openScope('file', { identity })
  const losses = trackLosses('Jest', file)
  const waitingTesters: Parameters<Expect['addEqualityTesters']>[0] = []
  abandonAtTeardown(jest, file)

  const runner: Runner = (host.runner = {
    name: 'Jest',
    timers: jestTimers(jest),
    matcherContext: () => undefined,
    addEqualityTester: (tester) => void waitingTesters.push(tester),
    ...orderCounter(jest),
    inDescribeBody: () => finishIfReady() && runner.inDescribeBody(),
    printsDiffs: false,
    resetKeepsOriginal: false,
    moduleMock: 'jest.mock (jest.unstable_mockModule in an ES module)',
  })

  function finishIfReady(): boolean {
    const framework = loadGlobals() as Framework
    if (!framework.afterEach) return false
    const { expect } = framework
    const circus = findCircus()
    if (expect.getState().currentTestName !== undefined) throw misuse(TOO_LATE)
    host.finishInstall = undefined
    // Jest sets the path after its globals.
    Object.defineProperty(identity, 'file', { get: () => expect.getState().testPath ?? '' })
    const abilities = circus
      ? openScopesByCircus(circus, file, losses)
      : openScopesByHooks(framework, file, losses, () => expect.getState())
    Object.assign(runner, extendExpect(expect, matchers), abilities)
    waitingTesters.forEach(runner.addEqualityTester)
    return true
  }

  // While `setupFiles` run, Jest has no hooks yet. The install is then finished by whichever comes first: Jest sets
  // `expect`, the test file imports callbook, or the run starts.
  if (finishIfReady()) return
  host.finishInstall = finishIfReady
  whenExpectIsSet(() => host.finishInstall?.())
  // Once the run has started, hooks can be added only through Circus's private state.
  whenRunStarts(() => host.finishInstall && findCircus() && finishIfReady())
}

function findJest(loadGlobals: () => JestGlobals): Jest {
  try {
    return loadGlobals().jest
  } catch (cause) {
    throw misuse(NO_RUNNER, { cause })
  }
}

/** Jest assigns its globals after `setupFiles`, and `expect` last of them. */
function whenExpectIsSet(action: () => void): void {
  if ('expect' in globalThis) return
  Object.defineProperty(globalThis, 'expect', {
    configurable: true,
    get: () => undefined,
    set(value: unknown) {
      Object.defineProperty(globalThis, 'expect', {
        value,
        writable: true,
        configurable: true,
        enumerable: true,
      })
      action()
    },
  })
}

/**
 * Undoes the file's patches when Jest tears it down. A file that throws while it loads, or runs no test, runs no
 * `afterAll`, and a patch on a Node built-in would reach the next file. Jest restores its own mocks at teardown, so
 * we give it one to restore and watch for that.
 */
function abandonAtTeardown(jest: Jest, file: Scope): void {
  const onRestore = (): void => {
    if (file.closed) return
    if (jest.isEnvironmentTornDown()) abandonScope(file)
    // It was only `restoreAllMocks()`, so Jest needs a new mock to restore.
    else abandonAtTeardown(jest, file)
  }
  const set = (_target: object, _key: string, replaced: boolean): boolean => {
    if (!replaced) void Promise.resolve().then(onRestore)
    return true
  }
  jest.replaceProperty(new Proxy({ replaced: false }, { set }), 'replaced', true)
}

import { host } from '../src/host'
import { misuse } from '../src/report/errors'
import { openScope } from '../src/scope/lifecycle'
import { findCircus, type Circus } from './jest-circus'
import { openScopesByCircus, openScopesByHooks, type JestHooks } from './jest-scopes'
import { extendExpect, orderCounter, type Expect, type NativeMock } from './runner'
import { jestTimers, type JestTimerApi } from './timers'

/** What `@jest/globals` gives. While `setupFiles` run, there is only `jest`. */
export interface JestGlobals extends Partial<JestHooks> {
  jest: JestTimerApi & { fn(): NativeMock }
  expect?: Expect & { getState(): { testPath?: string; currentTestName?: string } }
}

type Ready = Required<Omit<JestGlobals, 'jest'>>

/** `loadGlobals` asks `@jest/globals` anew. Each test file has its own realm, so once is once for each file. */
export function installInJest(loadGlobals: () => JestGlobals): void {
  if (host.runner) return host.finishInstall?.()
  const { jest } = loadGlobals()
  const identity = { file: '', titles: [], occurrence: 0 }
  const file = openScope('file', { identity })
  let circus: Circus | undefined
  let extension: ReturnType<typeof extendExpect> | undefined
  const waitingTesters: Parameters<Expect['addEqualityTesters']>[0] = []

  host.runner = {
    name: 'Jest',
    timers: jestTimers(jest),
    matcherContext: () => extension?.matcherContext(),
    addEqualityTester: (tester) =>
      extension ? extension.addEqualityTester(tester) : void waitingTesters.push(tester),
    nextOrder: orderCounter(() => jest.fn()),
    inDescribeBody: () => circus?.inDescribeBody() ?? false,
    printsDiffs: false,
    resetKeepsOriginal: false,
    moduleMock: 'jest.mock (jest.unstable_mockModule in an ES module)',
  }

  const finish = (globals: Ready): void => {
    host.finishInstall = undefined
    circus = findCircus()
    if (circus?.hasStarted()) throw misuse(TOO_LATE)
    // Jest sets the path after its globals.
    Object.defineProperty(identity, 'file', { get: () => globals.expect.getState().testPath ?? '' })
    extension = extendExpect(globals.expect)
    waitingTesters.forEach(extension.addEqualityTester)
    if (circus) openScopesByCircus(circus, file)
    else openScopesByHooks(globals, file, () => globals.expect.getState().currentTestName ?? '')
  }
  host.finishInstall = () => {
    const globals = loadGlobals()
    if (globals.afterEach) finish(globals as Ready)
  }
  host.finishInstall()
  if (!extension) whenExpectIsSet(() => host.finishInstall && finish(globalThis as unknown as Ready))
}

const TOO_LATE =
  "callbook was first imported inside a test, too late to add its hooks: with injectGlobals: false, Jest's setupFiles cannot reach them.\n" +
  "Import it at the top of the test file, or list 'callbook/setup' in setupFilesAfterEnv."

/** Jest assigns its globals after `setupFiles`, and `expect` last of them. */
function whenExpectIsSet(action: () => void): void {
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

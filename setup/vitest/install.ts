import { matchers } from '../../matchers/index'
import { host } from '../../src/host/host'
import { shared } from '../../src/host/shared'
import { hasAsyncContext } from '../../src/scope/current'
import { abandonScope, openScope } from '../../src/scope/lifecycle'
import type { Scope } from '../../src/scope/scope'
import { vitestTimers, type VitestTimerApi } from '../clock/runner-timers'
import { extendExpect, orderCounter, type Abilities, type Expect, type Spying } from '../runner'
import { browserSources } from './browser-sources'
import { addAroundHooks, addPlainHooks, wrapEachHook, type VitestHooks } from './hooks'
import { taskScopes } from './scopes'
import { followFile, loadSuiteModule, vitestWorker, type SuiteModule, type TestRunnerStatics } from './tasks'

/** What the `vitest` module gives. */
interface VitestModule extends VitestHooks {
  vi: VitestTimerApi & Spying & { mockObject<T>(object: T, options: object): T }
  expect: Expect & { getState(): { testPath?: string } }
  TestRunner?: Partial<TestRunnerStatics>
}

export interface Vitest {
  readonly main: VitestModule
  readonly suite: Partial<SuiteModule> | undefined
}

/** `main` is the `vitest` module. */
export async function loadVitest(main: unknown): Promise<Vitest> {
  const isOlder = !(main as VitestModule).aroundAll
  return { main: main as VitestModule, suite: isOlder ? await loadSuiteModule() : undefined }
}

const installed = shared<{ file?: Scope }>('vitest', () => ({}))

const NOT_REINSTALLED =
  "callbook was set up for an earlier file, but not for this one. With isolate: false, a setup file's imports run only once.\n" +
  "In your setup file, call it: import { install } from 'callbook/setup'; install()"

/** Installs once for each file. Without isolation, the realm and all our state outlive a file. */
export function installInVitest(vitest: Vitest): void {
  const { vi, expect } = vitest.main
  const path = expect.getState().testPath ?? ''
  const earlier = installed.file
  if (earlier && !earlier.closed && earlier.identity!.file === path) return
  if (earlier) abandonScope(earlier)

  const file = openScope('file', { identity: { file: path, titles: [], occurrence: 0 } })
  installed.file = file
  host.missingScopeHint = NOT_REINSTALLED
  if ('__vitest_browser__' in globalThis) host.sources ??= browserSources(vitestWorker()?.config?.root ?? '')
  host.runner = {
    name: 'Vitest',
    timers: vitestTimers(vi),
    ...extendExpect(expect, matchers),
    ...openScopes(vitest, file),
    ...orderCounter(vi),
    autospy: (object) => vi.mockObject(object, { spy: true }),
    printsDiffs: true,
    resetKeepsOriginal: true,
    moduleMock: 'vi.mock',
  }
}

function openScopes({ main, suite }: Vitest, file: Scope): Abilities {
  const { TestRunner } = main
  const hasAround = Boolean(main.aroundAll && TestRunner?.getSuiteHooks)
  const hasLists = Boolean(suite?.getHooks && suite.getFn && suite.setFn)
  const scopes = taskScopes(file, (hasAround || hasLists) && hasAsyncContext())
  if (hasAround) addAroundHooks(main, scopes, TestRunner as TestRunnerStatics)
  else if (hasLists) wrapEachHook(main, scopes, suite as SuiteModule)
  else addPlainHooks(main, scopes, file)
  // A file that throws while it loads, or runs no test, runs no hook either.
  followFile(scopes.sweep, () => abandonScope(file))

  const currentSuite = (): unknown => (TestRunner ?? suite)?.getCurrentSuite?.()
  const topLevel = currentSuite()
  return {
    inDescribeBody: () => (currentSuite() === topLevel ? undefined : currentSuite()),
    inUnscopedTest: scopes.inUnscopedTest,
  }
}

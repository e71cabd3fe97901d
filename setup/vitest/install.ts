import { host } from '../../src/host/host'
import { shared } from '../../src/host/shared'
import { hasAsyncContext } from '../../src/scope/current'
import { abandonScope, openScope } from '../../src/scope/lifecycle'
import { onEnd, type Scope } from '../../src/scope/scope'
import { vitestTimers, type VitestTimerApi } from '../clock/runner-timers'
import { describeBodies } from '../describe-bodies'
import { trackLosses } from '../losses'
import { orderCounter, type Spying } from '../order-counter'
import { extendExpect, PLAIN_HOOKS, type Abilities, type Expect } from '../runner'
import { browserSources } from './browser-sources'
import { addAroundHooks, addPlainHooks, wrapEachHook, type VitestHooks } from './hooks'
import { taskScopes } from './scopes'
import {
  describeTitles,
  followFile,
  loadSuiteModule,
  vitestWorker,
  whenCollected,
  type Collector,
  type SuiteModule,
  type Task,
  type TestRunnerStatics,
} from './tasks'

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
export function installInVitest(vitest: Vitest, matchers: object): void {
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
  const losses = trackLosses('Vitest', file)
  const { TestRunner } = main
  const currentSuite = (): Collector | undefined => (TestRunner ?? suite)?.getCurrentSuite?.()
  const topLevel = currentSuite()
  if (!topLevel)
    losses.warn('getCurrentSuite', 'what a describe body declares reaches the other describes too')
  const hasLists = Boolean(
    main.aroundAll ? TestRunner?.getSuiteHooks : suite?.getHooks && suite.getFn && suite.setFn,
  )

  const bodies = describeBodies<Task | Collector>(file, (block, onEnd) => {
    if (!hasLists || !isSuite(block)) return undefined
    whenCollected(block, onEnd)
    return describeTitles(block)
  })
  const scopes = taskScopes(file, hasLists && hasAsyncContext(), bodies, losses)
  if (!hasLists) {
    losses.warn(
      'its lists of hooks',
      `${PLAIN_HOOKS}. A double that a hook returns is called as its teardown`,
    )
    addPlainHooks(main, scopes, file)
  } else if (main.aroundAll) addAroundHooks(main, scopes, TestRunner as TestRunnerStatics, losses)
  else wrapEachHook(main, scopes, suite as SuiteModule, losses)

  // A file that throws while it loads, or runs no test, runs no hook, so its scope must be ended from outside.
  let isFollowed = false
  followFile(
    () => {
      isFollowed = true
      scopes.sweep()
    },
    () => abandonScope(file),
  )
  onEnd(file, () => {
    if (!isFollowed)
      losses.warn(
        "its worker's current task",
        'a skipped file, or a hook that throws, can leave patches behind',
      )
  })

  return {
    inDescribeBody() {
      const collector = currentSuite()
      return collector !== topLevel && bodies.bodyOf(collector!.suite ?? collector!)
    },
    inUnscopedTest: scopes.inUnscopedTest,
  }
}

function isSuite(block: Task | Collector): block is Task {
  return (block as Task).type === 'suite'
}

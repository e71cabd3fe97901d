import { host } from '../src/host'
import { mainLane } from '../src/scope/current'
import { abandonScope, openScope } from '../src/scope/lifecycle'
import { chainOf } from '../src/scope/scope'
import { shared } from '../src/shared'
import { extendExpect, orderCounter, type Expect, type NativeMock } from './runner'
import { vitestTimers, type VitestTimerApi } from './timers'
import { openScopesAround, openScopesByHooks, type VitestHooks } from './vitest-scopes'
import { currentFile, type Task, type TestRunnerStatics } from './vitest-tasks'

/** What the `vitest` module gives. */
export interface Vitest extends VitestHooks {
  vi: VitestTimerApi & { fn(): NativeMock }
  expect: Expect
  TestRunner?: TestRunnerStatics
}

const installed = shared<{ file?: Task }>('vitest', () => ({}))

const NOT_REINSTALLED =
  "callbook was set up for an earlier file, but not for this one. With isolate: false, a setup file's imports run only once.\n" +
  "In your setup file, call it: import { install } from 'callbook/setup'; install()"

/** Installs once for each file. Without isolation, the realm and all our state outlive a file. */
export function installInVitest(vitest: Vitest): void {
  const fileTask = currentFile()
  if (host.runner && installed.file === fileTask) return
  installed.file = fileTask
  // A file that ran no test ran no hook either.
  const leftover = chainOf(mainLane.scope).at(-1)
  if (leftover) abandonScope(leftover)

  const { vi, TestRunner } = vitest
  const topLevel = TestRunner?.getCurrentSuite?.()
  host.missingScopeHint = NOT_REINSTALLED
  host.runner = {
    name: 'Vitest',
    timers: vitestTimers(vi),
    ...extendExpect(vitest.expect),
    nextOrder: orderCounter(() => vi.fn()),
    inDescribeBody: () => TestRunner?.getCurrentSuite?.() !== topLevel,
    printsDiffs: true,
    resetKeepsOriginal: true,
    moduleMock: 'vi.mock',
  }

  const file = openScope('file', { identity: { file: fileTask?.filepath ?? '', titles: [], occurrence: 0 } })
  if (vitest.aroundAll && TestRunner?.getSuiteHooks && fileTask)
    openScopesAround(vitest, TestRunner, fileTask, file)
  else openScopesByHooks(vitest, file)
}

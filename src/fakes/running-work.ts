import { state } from '../clock/held-clock'
import type { FakeClock } from '../host/fake-timers'
import { host } from '../host/host'
import { nextTurn } from '../host/real-timers'
import { ledgerOf } from '../ledger/ledger'
import { failure, warn } from '../report/errors'
import type { Site } from '../report/site'
import { lines } from '../report/text'
import { addCheck } from '../scope/problems'
import { describeScope, type Scope } from '../scope/scope'

/** One test's subscribers or jobs that have started and not finished. */
export interface RunningWork {
  /** `what` is such as `The job "welcome"`. Call the result when it has finished. */
  start(what: () => string, site: Site): () => void
}

interface Task {
  readonly what: () => string
  readonly site: Site
  readonly clockAtStart: FakeClock | undefined
}

function frozenClock(): FakeClock | undefined {
  return state.control?.mode.rate ? undefined : host.runner?.timers.current()
}

/** Whether the test may mean the work to be stuck, since it holds back an answer or time itself. */
function mayBeDeliberate(keeper: Scope, { clockAtStart }: Task): boolean {
  // Fake timers that an `afterEach` has turned off took their timers with them.
  const hasFrozenTimer = clockAtStart?.isInstalled() === false || (frozenClock()?.pending().length ?? 0) > 0
  return hasFrozenTimer || ledgerOf(keeper).heldBack > 0
}

/** Work that outlasts its test could fail unseen, so it fails the test. `awaitable` is such as `jobs.perform()`. */
export function trackRunning(keeper: Scope, awaitable: string): RunningWork {
  const tasks = new Set<Task>()

  const watchEndOf = (scope: Scope): void => {
    let isDrained = false
    addCheck(scope, {
      atEndOnly: true,
      drain: () => (tasks.size > 0 ? nextTurn().then(() => void (isDrained = true)) : undefined),
      problem() {
        const [task] = tasks
        if (!task) return undefined
        // A sync block cannot wait to see whether it finishes at once, but the test around it can.
        if (!isDrained && scope.run !== scope) return void watchEndOf(scope.parent!)
        const message = lines(
          `${task.what()} was still running when ${describeScope(scope)} ended${tasks.size > 1 ? ` (and ${tasks.size - 1} more)` : ''}.`,
          `If it fails now, nobody sees that. Is an await missing before ${awaitable}?`,
        )
        if (isDrained && !mayBeDeliberate(keeper, task)) return failure({ message }, task.site)
        warn(message)
        return undefined
      },
    })
  }
  if (!keeper.closed) watchEndOf(keeper)

  return {
    start(what, site) {
      const task = { what, site, clockAtStart: frozenClock() }
      tasks.add(task)
      return () => void tasks.delete(task)
    },
  }
}

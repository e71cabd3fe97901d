import { misuse } from '../../src/report/errors'
import { leaseLane, type LaneLease } from '../../src/scope/current'
import { openDescribe } from '../../src/scope/describe-body'
import { abandonScope, drain, openScope, verifyScope, type Outcome } from '../../src/scope/lifecycle'
import { setPhase } from '../../src/scope/phase'
import { describeScope, onEnd, type Phase, type Scope } from '../../src/scope/scope'
import type { DescribeBodies } from '../describe-bodies'
import type { Losses } from '../losses'
import { endScope, occurrenceCounter, throwAll } from '../runner'
import { isConcurrent, isOver, lineageOf, parentOf, tasksIn, titlesOf, type Task } from './tasks'

/** One attempt at a test, a describe or the file. */
export interface Attempt {
  /** Runs one of the task's hooks, or its body, in its lane. */
  run<T>(body: () => T): T
  enter(phase: Phase): void
  verify(): Promise<void>
  end(): void | Promise<void>
}

/** The scopes of one file's tasks. When they open and end is up to the hooks of each version. */
export interface TaskScopes {
  begin(task: Task): Attempt
  /** The attempt that is under way at this task, or else at the nearest one around it. */
  attemptAt(task: Task): Attempt
  /** Undoes the scopes whose closing hook Vitest has skipped, as it does when an earlier hook throws. */
  sweep(): void
  inUnscopedTest(): boolean
}

interface Entry extends Attempt {
  /** None for a concurrent task that cannot have a lane. */
  readonly scope?: Scope
  readonly lease?: LaneLease
}

/** `hasLanes`: whether concurrent tests can be told apart. If not, they get no scope, and are refused doubles. */
export function taskScopes(
  file: Scope,
  hasLanes: boolean,
  bodies: DescribeBodies<Task>,
  losses: Losses,
): TaskScopes {
  const bodyOf = bodies.scopeOf
  const entries = new Map<Task, Entry>()
  const occurrences = new Map<Task, number>()
  const around = (task: Task | undefined): Entry | undefined =>
    task && (entries.get(task) ?? around(parentOf(task)))

  function occurrenceOf(task: Task): number {
    if (occurrences.size === 0) {
      const count = occurrenceCounter()
      for (const other of tasksIn(task.file!))
        if (other.type === 'test') occurrences.set(other, count(titlesOf(other)))
    }
    return occurrences.get(task) ?? 0
  }

  function open(task: Task): Pick<Entry, 'scope' | 'lease'> {
    if (!parentOf(task)) {
      bodies.checkAllEnded(losses, "a suite's list of tasks")
      return { scope: file }
    }
    const isUnscoped = !hasLanes && lineageOf(task).some(isConcurrent)
    if (isUnscoped && task.type === 'test') refuseIfBodyIsLeftOut(task)
    if (isUnscoped) return {}
    const parent = around(parentOf(task)) ?? { scope: file, lease: undefined }
    const concurrent = isConcurrent(task)
    const lease = concurrent ? leaseLane(parent.scope) : parent.lease
    const options = {
      identity: { ...file.identity!, titles: titlesOf(task), occurrence: occurrenceOf(task) },
      concurrent,
      lane: lease?.lane ?? file.lane,
    }
    const scope = task.type === 'test' ? openScope('test', options) : openDescribe(bodyOf(task), options)
    if (concurrent) onEnd(scope, lease!.release)
    return { scope, lease }
  }

  /** A concurrent describe without a lane gets no scope, so what its body declared would be missing in its tests. */
  function refuseIfBodyIsLeftOut(test: Task): void {
    const suite = lineageOf(test).find((task) => bodyOf(task) && !entries.get(task)?.scope)
    if (!suite) return
    throw misuse(
      `What the body of ${describeScope(bodyOf(suite)!)} declared is not in place: here, concurrent describes cannot be kept apart.\n` +
        'Make the describe sequential.',
    )
  }

  function abandon(task: Task): void {
    const scope = entries.get(task)?.scope
    entries.delete(task)
    if (scope) abandonScope(scope)
  }

  function begin(task: Task): Attempt {
    abandon(task)
    const outcome = watchOutcome(task)
    const { scope, lease } = open(task)
    const entry: Entry = {
      scope,
      lease,
      run: (body) => (lease ? lease.run(body) : body()),
      enter(phase) {
        if (task.type === 'test' && !scope?.closed) entry.run(() => setPhase(scope, phase))
      },
      async verify() {
        if (scope) await drain(scope)
        const { errors = [], abandoned } = outcome()
        if (scope && !abandoned) entry.run(() => throwAll(verifyScope(scope, errors)))
      },
      end() {
        if (!scope) entries.delete(task)
        if (scope?.phase) entry.enter('after')
        return entry.run(() => endScope(scope, outcome()))
      },
    }
    entries.set(task, entry)
    return entry
  }

  return {
    begin,
    attemptAt: (task) => around(task)!,
    sweep: () => [...entries.keys()].filter(isOver).forEach(abandon),
    inUnscopedTest: () => !hasLanes && [...entries.values()].some(({ scope }) => !scope),
  }
}

/** How the task's current attempt has gone. Errors pile up over retries, so only new ones count. */
function watchOutcome(task: Task): () => Outcome {
  const earlier = task.result?.errors?.length ?? 0
  return () => ({
    errors: task.result?.errors?.slice(earlier),
    abandoned: task.result?.pending === true || task.result?.state === 'skip',
  })
}

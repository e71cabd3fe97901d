import { inside } from '../../host/activity'
import { realTimers } from '../../host/real-timers'
import { ANYTHING, checkOptions, checkValue, FUNCTION, wholeNumber } from '../../report/options'
import { onEnd, type Scope } from '../../scope/scope'
import { areReportedLate, ON_UNHANDLED, watchRejections } from '../rejections'
import { comesFromFault, interceptUntilEnd, newRun, perform, type Plan, type Run } from '../run'
import { betweenRuns, explore, fail, startSearch, type Progress, type Search } from '../search'
import { createBreaker, warnIfUnanswered, type ErrorOption, type FaultRun } from './breaker'
import { nothingToBreak, scenarioFailed, strayed, tooManyRuns, unfinished } from './report'

type Scenario = (run: FaultRun) => unknown

interface EveryFaultOptions {
  /** What a broken call fails with, or a function that makes it from the call. Default: an `Error` that names the call. */
  error?: ErrorOption
  /** How many calls may fail in one run. 2 also breaks each call after a fault, such as a retry or a refund. Default: 1. */
  depth?: number
  /** Needing more runs than this is an error. Default: 1000. */
  maxRuns?: number
}

const NAME = 'everyFault'

/**
 * Runs a scenario cleanly, then once for each call it saw, with that call failing instead of running. Each run
 * has its own scope and ledger.
 *
 * @example
 * await everyFault(async (run) => {
 *   const db = transactional(fake<Bank>('db', {}, { otherwise: Promise.resolve() }))
 *   run.breaks(db.debit, db.credit)
 *   await transfer(db, 'a', 'b', 500).catch(() => {})
 *   expect(committed(db)).toHaveLength(run.faults.length ? 0 : 2)
 * })
 */
export function everyFault(scenario: Scenario, options?: EveryFaultOptions): Promise<{ runs: number }> {
  const runs: Run[] = []
  const start = inside(everyFault, () => {
    checkValue('everyFault()', 'the scenario', scenario, FUNCTION)
    checkOptions('everyFault()', options, { error: ANYTHING, depth: wholeNumber(1), maxRuns: wholeNumber(1) })
    return startSearch(
      NAME,
      () => unfinished(runs),
      (search) => whileWatching(search, runs, () => searchFaults(search, scenario, options ?? {}, runs)),
    )
  })
  return start()
}

/**
 * A fault that the code drops fails its run. Only faults are taken from the runner: the run may have ended by the time
 * that a rejection is reported, and no other shows which run it came from.
 */
function whileWatching<T>({ scope }: Search, runs: readonly Run[], body: () => Promise<T>): Promise<T> {
  ON_UNHANDLED.set(scope, (error) => {
    const run = runs.findLast((some) => comesFromFault(some, error))
    if (run) run.failed ??= { error, isDropped: true }
    return run !== undefined
  })
  const watches = [watchRejections(), () => ON_UNHANDLED.delete(scope)]
  const stop = (): void => watches.splice(0).forEach((stopWatching) => stopWatching())
  onEnd(scope, stop)
  return body().finally(stop)
}

/** Adds each run to `runs` as it starts. A depth is finished before a failure is reported, to show how the others went. */
async function searchFaults(
  search: Search,
  scenario: Scenario,
  { error, depth = 1, maxRuns = 1000 }: EveryFaultOptions,
  runs: Run[],
): Promise<{ runs: number }> {
  const warned = new Set<string>()
  const reportFailureAmong = (some: readonly Run[]): void => {
    if (some.some(({ failed }) => failed)) throw inside(searchFaults, () => scenarioFailed(some, search.site))
  }

  async function attempt(plan: Plan): Promise<Run> {
    const run = newRun(plan)
    runs.push(run)
    await perform(run, (block) => scenario(inside(attempt, () => prepare(run, block, error))))
    if (areReportedLate) await new Promise<void>((resolve) => realTimers.setTimeout(resolve, 1))
    await betweenRuns(search)
    warnIfUnanswered(NAME, run, warned)
    if (run.misused) throw run.misused
    if (run.strayedAt === undefined) return run
    // After a failure, the likely cause is what that run left behind.
    reportFailureAmong(runs.slice(0, -1))
    return fail(search, () => strayed(run))
  }

  function afterDepth({ depth: reached, needed }: Progress): void {
    const clean = runs[0]!
    reportFailureAmong(runs)
    if (clean.choices.length === 0) fail(search, () => nothingToBreak(clean))
    if (reached < depth && needed > maxRuns)
      fail(search, () => tooManyRuns(clean, needed, maxRuns, reached + 1))
  }

  await explore({ depth, maxFaults: depth, maxRuns }, { attempt, afterDepth })
  return { runs: runs.length }
}

function prepare(run: Run, block: Scope, error: unknown): FaultRun {
  const { handle, consider, respond } = createBreaker(NAME, run, block, error)
  interceptUntilEnd(block, ({ record }) => respond(consider(record)))
  return handle
}

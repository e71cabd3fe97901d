import { inside } from '../../host/activity'
import { warn } from '../../report/errors'
import { ANYTHING, checkOptions, checkValue, FUNCTION, wholeNumber } from '../../report/options'
import { onEnd } from '../../scope/scope'
import { warnIfUnanswered, type ErrorOption } from '../faults/breaker'
import { watchRejections } from '../rejections'
import { nameOf } from '../report'
import type { Plan, Run } from '../run'
import { betweenRuns, explore, fail, startSearch, type Search } from '../search'
import { watchRealWork } from './real-work'
import type { Knowledge } from './reorder'
import {
  neverLearns,
  noChoice,
  notHeld,
  nothingToBreak,
  staleToken,
  strayed,
  tooManyRuns,
  trialFailed,
  unfinished,
} from './report'
import { checksumOf, readToken, TOKEN } from './token'
import { NAME, Trial, type OrderRun } from './trial'

type Scenario = (run: OrderRun) => unknown

interface EveryOrderOptions {
  /** The search stops after this many runs. Not to have covered depth 2 by then, or `depth`, is an error. Default: 1000. */
  maxRuns?: number
  /** The most departures from the usual order in one run. A fault is one too. Default: no limit. */
  depth?: number
  /** The most calls that fail in one run. Default: 1. */
  maxFaults?: number
  /** What a broken call fails with, or a function that makes it from the call. Default: an `Error` that names the call. */
  error?: ErrorOption
  /** The token that a failure ends with. Only that run is made, for the debugger. */
  only?: string
}

interface EveryOrderResult {
  runs: number
  /** No order was left untried. */
  complete: boolean
  /** Every run with up to this many departures was made. */
  depth: number
}

/** How far the search has come. */
interface Status {
  runs: number
  first?: Trial
  current?: Trial
}

const OPTIONS = {
  maxRuns: wholeNumber(1),
  depth: wholeNumber(1),
  maxFaults: wholeNumber(0),
  error: ANYTHING,
  only: TOKEN,
}
/** Most races need no more departures than this, so a search that covers fewer has not shown much. */
const LEAST_DEPTH = 2
/** Places take a seventh of a run's time. A later run that fails is made again to get them. */
const RUNS_WITH_LOCATIONS = 8
/** Each probe learns of another plain function. So many can only be the same ones under new names. */
const MAX_PROBES = 100

/**
 * Runs a scenario again and again, with its async calls taking effect and replying in another order each time. Each
 * run has its own scope and ledger.
 *
 * @example
 * await everyOrder(async (run) => {
 *   let count = 0
 *   const store = fake<Store>('store', { get: async () => count, set: async (n) => void (count = n) })
 *   run.reorders(store)
 *   await Promise.all([increment(store), increment(store)])
 *   expect(count).toBe(2)
 * })
 */
export function everyOrder(scenario: Scenario, options?: EveryOrderOptions): Promise<EveryOrderResult> {
  const status: Status = { runs: 0 }
  const start = inside(everyOrder, () => {
    checkValue('everyOrder()', 'the scenario', scenario, FUNCTION)
    checkOptions('everyOrder()', options, OPTIONS)
    return startSearch(
      NAME,
      () => unfinished(status.current, status.runs),
      (search) => whileWatching(search, () => searchOrders(search, scenario, options ?? {}, status)),
    )
  })
  return start()
}

async function whileWatching<T>(search: Search, body: () => Promise<T>): Promise<T> {
  // Not at once: a timer that the test sets after this call would be taken for the first run's.
  await betweenRuns(search)
  const watches = [watchRealWork(), watchRejections()]
  const stop = (): void => watches.splice(0).forEach((stopWatching) => stopWatching())
  onEnd(search.scope, stop)
  return body().finally(stop)
}

function isToBeReported({ run, reorderer }: Trial): boolean {
  return !reorderer.isProbe && (run.failed !== undefined || run.strayedAt !== undefined)
}

async function searchOrders(
  search: Search,
  scenario: Scenario,
  { maxRuns = 1000, depth, maxFaults = 1, error, only }: EveryOrderOptions,
  status: Status,
): Promise<EveryOrderResult> {
  const token = only === undefined ? undefined : readToken(only)
  const knowledge: Knowledge = { habits: new Map(), given: token?.habits ?? [], warnings: new Map() }
  const warned = new Set<string>()
  const unanswered = new Set<string>()
  let probes = 0
  let wantsFaults = false
  let sawBreakable = false

  async function perform(plan: Plan, locates: boolean): Promise<Trial> {
    const trial = (status.current = new Trial(plan, knowledge))
    await trial.perform(scenario, error, locates)
    await betweenRuns(search, trial.driver!.drained)
    return trial
  }

  async function attempt(plan: Plan): Promise<Run | undefined> {
    const locates = ++status.runs <= RUNS_WITH_LOCATIONS
    let trial = await perform(plan, locates)
    if (!locates && isToBeReported(trial)) {
      const again = await perform(plan, true)
      // What the failed run left behind may have changed the outcome. Then its report does without places.
      if (isToBeReported(again) && again.run.strayedAt === trial.run.strayedAt) trial = again
    }
    const { run } = trial
    if (run.misused) throw run.misused
    if (trial.reorderer.isProbe) {
      if (++probes > MAX_PROBES) fail(search, neverLearns)
      status.runs = 0
      return undefined
    }
    if (!run.parent) status.first = trial
    wantsFaults ||= maxFaults > 0 && run.hasFaultTargets === true
    sawBreakable ||= run.choices.some(({ call }) => call)
    for (const call of run.unanswered) if (trial.reorderer.unheld.includes(call)) unanswered.add(nameOf(call))
    warnIfUnanswered(NAME, run, warned)
    for (const [key, warning] of knowledge.warnings) {
      if (!warned.has(key)) warn(`${NAME}: ${warning}`)
      warned.add(key)
    }
    if (token && (run.strayedAt !== undefined || checksumOf(run) !== token.checksum))
      fail(search, () => staleToken(only!))
    if (run.strayedAt !== undefined) fail(search, () => strayed(trial))
    if (run.failed)
      throw inside(attempt, () => trialFailed(trial, token ? undefined : status.runs, search.site))
    return run
  }

  if (token) {
    while (!(await attempt(token)));
    warn(`${NAME} made one run, which passed. Take out { only: '${only}' } to try the other orders.`)
    return { runs: 1, complete: false, depth: 0 }
  }

  const progress = await explore(
    { depth: depth ?? Infinity, maxFaults, maxRuns },
    { attempt, afterDepth: ({ needed }) => needed === 1 && fail(search, () => noChoice(status.first!)) },
  )
  const complete = progress.runs === progress.needed
  const wanted = depth ?? LEAST_DEPTH
  if (!complete && progress.depth < wanted) fail(search, () => tooManyRuns(progress, wanted, maxRuns))
  if (wantsFaults && !sawBreakable) fail(search, () => nothingToBreak(status.first!))
  for (const name of unanswered) warn(notHeld(name))
  return { runs: progress.runs, complete, depth: progress.depth }
}

import { inside } from '../host/activity'
import { nextTurn } from '../host/real-timers'
import type { Call } from '../ledger/calls'
import { failure, misuse } from '../report/errors'
import { ANYTHING, checkOptions, checkValue, FUNCTION, wholeNumber } from '../report/options'
import { here, type Site } from '../report/site'
import { declaringScope } from '../scope/current'
import { mustFinish } from '../scope/problems'
import type { Scope } from '../scope/scope'
import { nothingToBreak, scenarioFailed, strayed, tooManyRuns, unfinished } from './report'
import { IN_RUN, newRun, perform, type Run, type Scenario } from './run'

interface EveryFaultOptions {
  /** What a broken call fails with, or a function that makes it from the call. Default: an `Error` that names the call. */
  error?: ((call: Call) => unknown) | object | string
  /** How many calls may fail in one run. 2 also breaks each call after a fault, such as a retry or a refund. Default: 1. */
  depth?: number
  /** Needing more runs than this is an error. Default: 1000. */
  maxRuns?: number
}

/**
 * Runs a scenario cleanly, then once for each call it saw, with that call failing instead of running. Each run
 * has its own scope and ledger.
 *
 * @example
 * await everyFault(async (run) => {
 *   const db = transactional(fake<Bank>('db'))
 *   run.breaks(db.debit, db.credit)
 *   await transfer(db, 'a', 'b', 500).catch(() => {})
 *   expect(committed(db)).toHaveLength(run.faults.length ? 0 : 2)
 * })
 */
export function everyFault(scenario: Scenario, options?: EveryFaultOptions): Promise<{ runs: number }> {
  const { scope, site } = inside(everyFault, () => {
    checkValue('everyFault()', 'the scenario', scenario, FUNCTION)
    checkOptions('everyFault()', options, { error: ANYTHING, depth: wholeNumber(1), maxRuns: wholeNumber(1) })
    const scope = declaringScope('everyFault()')
    if (IN_RUN.nearest(scope)) {
      throw misuse(
        'everyFault() was called while another was running. Await each before the next; for several faults in one run, use { depth }.',
      )
    }
    return { scope, site: here() }
  })

  const runs: Run[] = []
  // A fault that makes the code hang times the test out, which by itself would not say in which run.
  const finish = mustFinish(scope, { unfinished: () => unfinished(runs), site, evenIfFailed: true })
  return explore({ scope, site, scenario, runs }, options ?? {}).finally(finish)
}

interface Search {
  readonly scope: Scope
  readonly site: Site
  readonly scenario: Scenario
  /** Those that have been started. */
  readonly runs: Run[]
}

/** Breadth first, so that the failure reported has as few faults as any. */
async function explore(
  { scope, site, scenario, runs }: Search,
  { error, depth = 1, maxRuns = 1000 }: EveryFaultOptions,
): Promise<{ runs: number }> {
  const fail = (build: () => Error): never => {
    throw inside(explore, build)
  }
  let level = [newRun(undefined)]
  for (let faults = 0; level.length > 0; faults++) {
    for (const run of level) {
      runs.push(run)
      await perform(run, scenario, error)
      // What the run left under way must not be taken for the next one's calls.
      await nextTurn()
      // Nobody is waiting any more, and a further run would reach into the next test.
      if (scope.closed) return new Promise(() => {})
      if (run.misused) throw run.misused
      if (run.strayedAt === undefined) continue
      // After a failure, the likely cause is what that run left behind.
      if (runs.slice(0, -1).some(({ failed }) => failed)) fail(() => scenarioFailed(runs.slice(0, -1), site))
      fail(() => failure(strayed(run), site))
    }
    if (level.some(({ failed }) => failed)) fail(() => scenarioFailed(runs, site))
    if (runs[0]!.candidates.length === 0) fail(() => failure(nothingToBreak(runs[0]!), site))
    if (faults === depth) break
    const needed = level.reduce((sum, run) => sum + run.candidates.length - firstUnbroken(run), runs.length)
    if (needed > maxRuns) fail(() => failure(tooManyRuns(runs[0]!, needed, maxRuns, faults + 1), site))
    level = level.flatMap(followUps)
  }
  return { runs: runs.length }
}

function firstUnbroken({ plan }: Run): number {
  return plan ? plan.position + 1 : 0
}

/** A run for each call that came after the last fault. */
function followUps(parent: Run): Run[] {
  const first = firstUnbroken(parent)
  return parent.candidates.slice(first).map((_, i) => newRun({ parent, position: first + i }))
}

import { inside } from '../host/activity'
import { nextTurn } from '../host/real-timers'
import { isThenable } from '../host/values'
import type { CallRecord } from '../ledger/record'
import { failure, misuse, type Report } from '../report/errors'
import { here, type Site } from '../report/site'
import { declaringScope } from '../scope/current'
import { mustFinish } from '../scope/problems'
import type { Scope } from '../scope/scope'
import { scopeFlag } from '../scope/scope-key'
import { plannedChoices, type Plan, type Run } from './run'

// The one search behind everyFault and everyOrder: the usual run, then all that depart from it once, then twice, and
// so on. A run departs only after its parent's last departure, so none comes twice.

/** One call of `everyFault` or `everyOrder`. */
export interface Search {
  readonly scope: Scope
  readonly site: Site
}

export interface Limits {
  readonly depth: number
  readonly maxFaults: number
  readonly maxRuns: number
}

export interface Progress {
  readonly runs: number
  /** Every run with up to this many departures has been made. */
  readonly depth: number
  /** How many runs it takes in all to go one deeper. It equals `runs` when none is left. */
  readonly needed: number
}

/** What the two searches do differently. Each of these ends the search by throwing. */
export interface Strategy {
  /** Makes the run. With `undefined` it has learnt something that changes all runs, and the search starts again. */
  attempt(plan: Plan): Promise<Run | undefined>
  afterDepth(progress: Progress): void
}

const SEARCHING = scopeFlag('searching')

/** Starts a search that must be over when its scope ends. A hang times the test out, so `unfinished` says in which run. */
export function startSearch<T>(
  name: string,
  unfinished: () => Report,
  body: (search: Search) => Promise<T>,
): () => Promise<T> {
  const scope = declaringScope(`${name}()`)
  if (SEARCHING.nearest(scope)) {
    throw misuse(
      `${name}() was called while another was running. Await each before the next; for several faults in one run, use { ${name === 'everyFault' ? 'depth' : 'maxFaults'} }.`,
    )
  }
  const site = here()
  SEARCHING.own(scope)
  const finish = mustFinish(scope, { unfinished, site, evenIfFailed: true })
  return () =>
    body({ scope, site }).finally(() => {
      SEARCHING.delete(scope)
      finish()
    })
}

/** Lets what a run left under way pass, so that it is not taken for the next one's calls. */
export async function betweenRuns({ scope }: Search, drained = nextTurn): Promise<void> {
  await drained()
  // The test has ended. Another run would leak into the next test.
  if (scope.closed) await new Promise(() => {})
}

export function fail({ site }: Search, report: () => Report): never {
  throw inside(fail, () => failure(report(), site))
}

/** Breadth first, so that the first failure has as few departures as any. */
export async function explore(limits: Limits, strategy: Strategy): Promise<Progress> {
  let level: Iterable<Plan> = [{ departures: [] }]
  let progress: Progress = { runs: 0, depth: -1, needed: 1 }
  while (progress.needed > progress.runs && progress.depth < limits.depth) {
    let { runs, needed } = progress
    const parents: Run[] = []
    for (const plan of level) {
      if (runs === limits.maxRuns) return { ...progress, runs }
      const run = await strategy.attempt(plan)
      if (!run) return explore(limits, strategy)
      runs++
      const more = openChoices(run, limits).reduce(
        (sum, position) => sum + run.choices[position]!.options - 1,
        0,
      )
      if (more > 0) parents.push(run)
      needed += more
    }
    progress = { runs, depth: progress.depth + 1, needed }
    strategy.afterDepth(progress)
    level = followUps(parents, limits)
  }
  return progress
}

/** The positions at which a further run can depart from this one. */
function openChoices(run: Run, { maxFaults }: Limits): number[] {
  const mayFail = run.faults.length < maxFaults
  const positions: number[] = []
  for (let position = plannedChoices(run); position < run.choices.length; position++)
    if (mayFail || !run.choices[position]!.call) positions.push(position)
  return positions
}

function* followUps(parents: readonly Run[], limits: Limits): Generator<Plan> {
  for (const parent of parents) {
    for (const position of openChoices(parent, limits)) {
      const { options, call } = parent.choices[position]!
      const fault = call && (gavePromise(call) ? 'rejects' : 'throws')
      for (let option = 1; option < options; option++)
        yield { parent, departures: [...parent.departures, { position, option, fault }] }
    }
  }
}

function gavePromise({ promise, outcome, value }: CallRecord): boolean {
  return promise !== undefined || (outcome === 'returned' && isThenable(value))
}

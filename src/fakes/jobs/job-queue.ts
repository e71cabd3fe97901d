import { copyData } from '../../arguments/copy/snapshot'
import { parseDuration, type Duration } from '../../clock/duration'
import type { Double } from '../../doubles/types'
import { inside } from '../../host/activity'
import { shared } from '../../host/shared'
import { isObject, isPlainObject } from '../../host/values'
import {
  ANYTHING,
  checkOptions,
  checkValue,
  FUNCTION,
  TEXT,
  wholeNumber,
  type OptionRule,
} from '../../report/options'
import { here } from '../../report/site'
import { declaringScope } from '../../scope/current'
import type { Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import { trackFailures } from '../failures'
import { createFake, keeperOf, scopeOfRead, strictly } from '../fake-object'
import { trackRunning } from '../running-work'
import type { AnyPayloads, Job, Sender } from '../types'
import { checkHandled, enqueue, performDue, viewOfJob, type Handlers, type Queue } from './job-runner'
import { WaitingLine } from './waiting-line'

export interface JobOptions {
  /** How long until it is due: milliseconds, or text such as `'10m'`. */
  delay?: Duration
  /** How often it may be tried. Default: once. */
  attempts?: number
}

/** `Jobs` maps each job's name to its data. */
export interface JobQueue<Jobs = AnyPayloads> {
  /** Queues a job with a copy of its data. Nothing runs before `perform()`. */
  add: Sender<Jobs, [options?: JobOptions]>
  /** Runs what is due by the clock, one job at a time: retries, and jobs added by jobs, too. */
  perform: Double<(options?: { only?: keyof Jobs | readonly (keyof Jobs)[] }) => Promise<void>>
  /** The jobs that wait, in the order they would run. */
  readonly pending: Job<Jobs>[]
  /** The jobs that ran to their end. */
  readonly performed: Job<Jobs>[]
  /** The jobs whose last attempt failed. Unless it is read after one fails, the test fails. */
  readonly failed: Job<Jobs>[]
}

const HANDLERS: OptionRule = [
  'an object with a function for each job name',
  (value) => isObject(value) && !Array.isArray(value),
]
const NAMES: OptionRule = [
  'a job name, or a list of one or more',
  (value) => [value].flat().length > 0 && [value].flat().every(TEXT[1]),
]

/** For each job queue, the way to the running test's jobs. */
export const queues = shared('queues', () => new WeakMap<object, (where: string) => Queue>())

/**
 * An in-memory job queue. Its methods are doubles, and a job that fails also fails the test.
 *
 * @example
 * const jobs = jobQueue({ welcome: (data: { to: string }) => sendWelcome(data.to) })
 * await signUp(jobs, 'kim@example.com')
 * await jobs.perform()
 * expect(jobs).toHavePerformed('welcome', { to: 'kim@example.com' })
 */
export function jobQueue<Jobs extends object = AnyPayloads>(handlers?: {
  [Name in keyof Jobs]?: (data: Jobs[Name]) => unknown
}): JobQueue<Jobs>
export function jobQueue(handlers: Handlers = {}): object {
  return inside(jobQueue, () => {
    checkValue('jobQueue()', 'the argument', handlers, HANDLERS)
    // An instance has fields beside its methods.
    for (const [name, handler] of Object.entries(isPlainObject(handlers) ? handlers : {}))
      if (handler !== undefined) checkValue('jobQueue()', `the handler "${name}"`, handler, FUNCTION)
    const home = declaringScope('jobQueue()')

    // Nothing of it is inherited, so each test starts afresh.
    const states = new ScopeKey<Queue>(undefined, (_outer, keeper) => ({
      keeper,
      handlers,
      jobs: [],
      waiting: new WaitingLine(),
      performed: [],
      failures: trackFailures(keeper, 'jobs.failed'),
      running: trackRunning(keeper, 'jobs.perform()'),
      shift: undefined,
    }))
    const queueOf = (scope: Scope): Queue => states.own(keeperOf(home, scope))

    const jobs = createFake({
      home,
      name: 'jobs',
      methods: {
        add(scope, name: string, data: unknown, options?: JobOptions) {
          const delay = strictly(scope, () => {
            checkValue('jobs.add()', 'the name', name, TEXT)
            checkOptions('jobs.add()', options, { delay: ANYTHING, attempts: wholeNumber(1) })
            return parseDuration('jobs.add()', options?.delay ?? 0)
          })
          const allowed = options?.attempts ?? 1
          enqueue(queueOf(scope), { name, data: copyData(data), delay, allowed, site: here() })
          return Promise.resolve()
        },
        perform(scope, options?: { only?: string | string[] }) {
          checkOptions('jobs.perform()', options, { only: NAMES })
          const only = options?.only === undefined ? undefined : [options.only].flat()
          for (const name of only ?? []) checkHandled('jobs.perform()', handlers, name)
          return performDue(queueOf(scope), scope, only)
        },
      },
      getters: {
        pending: (scope) => queueOf(scope).waiting.list().map(viewOfJob),
        performed: (scope) => queueOf(scope).performed.map(viewOfJob),
        failed: (scope) => queueOf(scope).failures.read().map(viewOfJob),
      },
    })
    queues.set(jobs, (where) => queueOf(scopeOfRead(where, jobs, home)))
    return jobs
  })
}

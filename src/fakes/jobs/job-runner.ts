import { copyData } from '../../arguments/copy/snapshot'
import { inside, outside } from '../../host/activity'
import { lineage, type AnyFunction } from '../../host/values'
import { failure, misuse } from '../../report/errors'
import { print } from '../../report/print'
import { locate, type Site } from '../../report/site'
import { at, count, lines, nearestWord } from '../../report/text'
import { violation } from '../../scope/problems'
import type { Scope } from '../../scope/scope'
import type { Failures } from '../failures'
import type { RunningWork } from '../running-work'
import type { Job } from '../types'
import type { WaitingLine } from './waiting-line'

export type Handlers = Record<string, AnyFunction | undefined>

export interface JobState {
  readonly name: string
  readonly data: unknown
  readonly delay: number
  /** How many attempts it may have. */
  readonly allowed: number
  readonly site: Site
  readonly dueAt: number
  /** The shift during which it was added. */
  readonly addedIn: Shift | undefined
  status: 'waiting' | 'running' | 'performed' | 'failed'
  attemptsMade: number
  error?: unknown
}

/** The time from when `perform()` is called until no call of it is still running. */
interface Shift {
  workers: number
  /** The jobs that were added during it, and have added jobs in turn. */
  readonly links: Set<JobState>
  running?: JobState
}

/** What one test has done with a job queue. */
export interface Queue {
  readonly keeper: Scope
  readonly handlers: Handlers
  readonly jobs: JobState[]
  /** In the order they would run. */
  readonly waiting: WaitingLine<JobState>
  readonly performed: JobState[]
  readonly failures: Failures<JobState>
  readonly running: RunningWork
  shift: Shift | undefined
}

/** Where an endless loop of jobs or retries is stopped. Jobs that merely fan out stay far below it. */
const MAX_ROUNDS = 1000

export function viewOfJob({ name, data, dueAt, attemptsMade, status, error }: JobState): Job {
  return { name, data: copyData(data), dueAt, attemptsMade, ...(status === 'failed' && { error }) }
}

function insert({ waiting }: Queue, job: JobState, dueAt: number): void {
  waiting.insert(job, (other) => other.dueAt <= dueAt)
}

export function enqueue(
  queue: Queue,
  added: Pick<JobState, 'name' | 'data' | 'delay' | 'allowed' | 'site'>,
): void {
  const { shift } = queue
  const dueAt = Date.now() + added.delay
  const job: JobState = { ...added, dueAt, addedIn: shift, status: 'waiting', attemptsMade: 0 }
  if (shift?.running && shift.running.addedIn === shift) shift.links.add(shift.running)
  queue.jobs.push(job)
  insert(queue, job, dueAt)
}

function missingHandler(handlers: Handlers, name: string): string | undefined {
  if (typeof handlers[name] === 'function' && (Object.hasOwn(handlers, name) || !(name in Object.prototype)))
    return undefined
  const nearest = nearestWord(
    name,
    lineage(handlers)
      .flatMap((owner) => Object.getOwnPropertyNames(owner))
      .filter((other) => other !== name),
  )
  return `there is no handler for the job ${print(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`
}

export function checkHandled(where: string, handlers: Handlers, name: string): void {
  const problem = missingHandler(handlers, name)
  if (problem) throw misuse(`${where}: ${problem}`)
}

function describeJob({ name, site }: JobState): string {
  return `The job ${print(name)}, added${at(locate(site))},`
}

/** Why the job must not be run, if there is a reason. */
function objectionTo({ handlers }: Queue, shift: Shift, job: JobState): string | undefined {
  const missing = missingHandler(handlers, job.name)
  if (missing)
    return lines(
      missing,
      `${describeJob(job)} is due.`,
      'Give jobQueue() a handler for it, or leave it out with perform({ only }).',
    )
  if (shift.links.size >= MAX_ROUNDS) {
    return lines(
      `jobs keep adding jobs, and were stopped after ${count(MAX_ROUNDS, 'round')}.`,
      `${describeJob(job)} is next.`,
      'If it is meant to recur, give it a { delay }, and move the clock between calls of perform().',
    )
  }
  if (job.attemptsMade >= MAX_ROUNDS) {
    return lines(
      `a job keeps failing, and was stopped after ${count(MAX_ROUNDS, 'attempt')}.`,
      `${describeJob(job)} last failed with ${print(job.error)}.`,
    )
  }
  return undefined
}

function takeNext(
  queue: Queue,
  shift: Shift,
  scope: Scope,
  only: string[] | undefined,
): JobState | undefined {
  const now = Date.now()
  // With no delay it is due even if the clock has gone back since.
  const job = queue.waiting.find(
    (job) => (job.delay === 0 || job.dueAt <= now) && (!only || only.includes(job.name)),
  )
  if (!job || queue.keeper.closed) return undefined
  const objection = objectionTo(queue, shift, job)
  if (objection) {
    // After an `await` the stack has no line of the user's, so it points to where the job was added.
    const report = { message: `jobs.perform(): ${objection}` }
    throw Object.assign(violation(scope, report), { stack: failure(report, job.site).stack })
  }
  queue.waiting.remove(job)
  job.status = 'running'
  job.attemptsMade++
  shift.running = job
  return job
}

function noteFailure(queue: Queue, job: JobState, error: unknown): void {
  job.error = error
  if (job.attemptsMade < job.allowed) {
    job.status = 'waiting'
    return insert(queue, job, Date.now())
  }
  job.status = 'failed'
  const attempts = job.attemptsMade > 1 ? ` in all ${job.attemptsMade} attempts` : ''
  queue.failures.add(job, error, `${describeJob(job)} failed${attempts}`)
}

export async function performDue(queue: Queue, scope: Scope, only: string[] | undefined): Promise<void> {
  const shift = (queue.shift ??= { workers: 0, links: new Set() })
  const next = (): JobState | undefined => inside(next, () => takeNext(queue, shift, scope, only))
  shift.workers++
  try {
    for (let job = next(); job; job = next()) {
      const current = job
      const finish = inside(next, () => queue.running.start(() => describeJob(current), current.site))
      try {
        const data = inside(next, () => copyData(current.data))
        await outside(() => queue.handlers[current.name]!(data))
        current.status = 'performed'
        inside(next, () => queue.performed.push(current))
      } catch (error) {
        inside(next, () => noteFailure(queue, current, error))
      } finally {
        finish()
      }
    }
  } finally {
    if (--shift.workers === 0) queue.shift = undefined
  }
}

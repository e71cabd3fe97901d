import { queues } from '../../src/fakes/jobs/job-queue'
import type { Queue } from '../../src/fakes/jobs/job-runner'
import { misuse } from '../../src/report/errors'
import { TEXT } from '../../src/report/options'
import { print } from '../../src/report/print'
import type { AnyFunction } from '../../src/host/values'
import { judge, type MatcherResult } from './judge'
import { findMessage, type Message } from './message-search'

/** What sets `toHaveEnqueued` and `toHavePerformed` apart. */
export interface JobMatcher {
  readonly name: string
  readonly entry: AnyFunction
  readonly verb: 'enqueued' | 'performed'
  jobsOf(where: string, subject: object, queue: Queue): Message[]
}

export function findJob(
  context: unknown,
  matcher: JobMatcher,
  subject: object,
  args: unknown[],
): MatcherResult {
  const { name, entry, verb } = matcher
  const where = `${name}()`
  const hint = { name, subject: 'jobs', args: ['name', 'data'].slice(0, args.length).join(', ') }
  return judge(context, entry, hint, () => {
    const queue = queues.get(subject)?.(where)
    if (!queue)
      throw misuse(`${where}: ${print(subject)} is not a job queue.\nPass what jobQueue() returned.`)
    const wording = {
      where,
      verb,
      noun: 'job',
      body: 'data',
      title: 'Jobs',
      name: ['the name', TEXT],
    } as const
    return findMessage(wording, matcher.jobsOf(where, subject, queue), args)
  })
}

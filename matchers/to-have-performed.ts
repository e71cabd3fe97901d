import { formatDuration } from '../src/clock/duration'
import type { JobState } from '../src/fakes/jobs/job-runner'
import { print } from '../src/report/print'
import { findJob, type JobMatcher } from './verdicts/job-search'
import type { MatcherResult } from './verdicts/judge'

const MATCHER: JobMatcher = {
  name: 'toHavePerformed',
  entry: toHavePerformed,
  verb: 'performed',
  jobsOf: (_where, _jobs, queue) =>
    queue.jobs.map((job) => ({ name: job.name, body: job.data, site: job.site, flaw: flawOf(job) })),
}

function flawOf({ status, error, delay, dueAt }: JobState): string | undefined {
  if (status === 'performed') return undefined
  if (status === 'failed') return `failed with ${print(error)}`
  if (status === 'running') return 'is still running, so await perform()'
  const wait = dueAt - Date.now()
  return delay > 0 && wait > 0 ? `is not due for another ${formatDuration(wait)}` : 'is waiting for perform()'
}

export function toHavePerformed(this: unknown, jobs: object, ...args: unknown[]): MatcherResult {
  return findJob(this, MATCHER, jobs, args)
}

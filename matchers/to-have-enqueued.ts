import { findJob, type JobMatcher } from './verdicts/job-search'
import type { MatcherResult } from './verdicts/judge'
import { messagesSentBy } from './verdicts/message-search'

const MATCHER: JobMatcher = {
  name: 'toHaveEnqueued',
  entry: toHaveEnqueued,
  verb: 'enqueued',
  jobsOf: (where, jobs) => messagesSentBy(where, jobs, 'add'),
}

export function toHaveEnqueued(this: unknown, jobs: object, ...args: unknown[]): MatcherResult {
  return findJob(this, MATCHER, jobs, args)
}

import { runFixture, RUNNERS } from './support/run'

const FIXTURE = 'test/outside/fixtures/fakes/failing.fixture.ts'

/** By test: what its failure says, and the line that its stack begins at. */
const FAILURES: Record<string, [string, number]> = {
  'left open': [`The transaction that began at ${FIXTURE}:13 was left open.`, 13],
  outside: [`db.save(2) at ${FIXTURE}:19 was called outside any transaction`, 19],
  subscriber: [`The subscriber to "placed" at ${FIXTURE}:26 failed:\n  out of stock`, 26],
  job: [`The job "mail", added at ${FIXTURE}:31, failed:\n  no such mailbox`, 8],
  endless: [`The job "poll", added at ${FIXTURE}:6, is next.`, 6],
  'wrong payload': ['differs at customer.zip: expected "90210", received "10001".', 42],
  'wrong commit': ['db.save was called only once', 47],
}

test.each(RUNNERS)('under %s, each mistake fails its own test and no other', async (runner) => {
  const run = await runFixture(runner, [FIXTURE])
  expect(run.code).toBe(1)
  expect(run.statuses.afterwards).toBe('passed')
  for (const [title, [message, line]] of Object.entries(FAILURES)) {
    expect(run.failure(title)).toContain(message)
    expect(/^\s+at .*failing\.fixture\.ts:(\d+)/m.exec(run.failure(title))?.[1], title).toBe(String(line))
  }
})

import { call, calls, clock, fake, jobQueue, resolved, scope, stub, type JobQueue } from 'callbook'
import { asyncFailureOf, failureOf, nextTurn, swallow, withoutPlaces } from '../../support'
import { boom, ignore } from '../bank'

const names = (jobs: { name: string }[]) => jobs.map(({ name }) => name)
const fails = () => Promise.reject(boom)

describe('perform', () => {
  test('runs what was added, one job at a time, and nothing runs before', async () => {
    const mail = stub('mail').does(nextTurn)
    const jobs = jobQueue({ mail })
    await jobs.add('mail', 1)
    await jobs.add('mail', 2)
    await nextTurn()
    expect(jobs.pending).toMatchObject([{ name: 'mail', data: 1, attemptsMade: 0 }, { data: 2 }])
    await jobs.perform()
    expect([
      jobs.add,
      jobs.perform,
      resolved(call(mail, 1)),
      call(mail, 2),
      resolved(jobs.perform),
    ]).toHaveBeenCalledInOrder()
    expect(jobs.pending).toEqual([])
    expect(jobs.performed).toMatchObject([{ data: 1, attemptsMade: 1 }, { data: 2 }])
  })

  test('runs what is due by the clock, the earliest first', async () => {
    clock.freeze(0)
    const jobs = jobQueue({ late: ignore, soon: ignore, now: ignore })
    await jobs.add('late', undefined, { delay: '1h' })
    await jobs.add('soon', undefined, { delay: 1000 })
    await jobs.add('now')
    expect(jobs.pending.map(({ dueAt }) => dueAt)).toEqual([0, 1000, 3_600_000])
    await clock.advance(999)
    await jobs.perform()
    expect(names(jobs.performed)).toEqual(['now'])
    await clock.advance(3_599_001)
    await jobs.perform()
    expect(names(jobs.performed)).toEqual(['now', 'soon', 'late'])
  })

  test('runs a job with no delay even if the clock has gone back', async () => {
    const jobs = jobQueue({ mail: ignore })
    await jobs.add('mail')
    clock.freeze('2001-01-01')
    await jobs.perform()
    expect(jobs).toHavePerformed('mail')
  })

  test('runs the jobs that jobs add, or only those it is told to', async () => {
    const jobs: JobQueue = jobQueue({ import: () => jobs.add('index'), index: ignore, mail: ignore })
    await jobs.add('import')
    await jobs.add('mail')
    await jobs.perform({ only: 'import' })
    expect(names(jobs.pending)).toEqual(['mail', 'index'])
    await jobs.add('import')
    await jobs.perform({ only: ['import', 'index'] })
    expect(names(jobs.performed)).toEqual(['import', 'index', 'import', 'index'])
  })

  test('retries after the other due jobs, each time with the data as it was added', async () => {
    const seen: unknown[] = []
    const jobs = jobQueue({
      flaky(data: { items: number[] }) {
        if (seen.push(data.items.pop()) < 4) throw boom
      },
      other: () => seen.push('other'),
    })
    const data = { items: [1] }
    await jobs.add('flaky', data, { attempts: 3 })
    await jobs.add('other')
    data.items.push(2)
    await jobs.perform()
    expect(seen).toEqual([1, 'other', 1, 1])
    expect(jobs.performed[1]).toEqual({
      name: 'flaky',
      data: { items: [1] },
      dueAt: expect.any(Number),
      attemptsMade: 3,
    })
  })

  test('runs each job once when two calls overlap', async () => {
    const mail = stub().does(nextTurn)
    const jobs = jobQueue({ mail })
    for (const n of [1, 2, 3]) await jobs.add('mail', n)
    await Promise.all([jobs.perform(), jobs.perform()])
    expect(mail).toHaveBeenCalledWithSequence([[1], [2], [3]])
  })

  test('takes the methods of an instance or a fake as handlers', async () => {
    class Worker {
      sent = 0
      mail() {
        this.sent++
      }
    }
    const [real, double] = [new Worker(), fake<Worker>('worker')]
    for (const worker of [real, double]) {
      const jobs = jobQueue<{ mail: void }>(worker)
      await jobs.add('mail')
      await jobs.perform()
    }
    expect([real.sent, calls(double).length]).toEqual([1, 1])
  })

  test('starts no job once its scope has ended', async () => {
    const mail = stub().does(nextTurn)
    const [performing] = scope(() => {
      const jobs = jobQueue({ mail })
      jobs.add('mail', 1)
      jobs.add('mail', 2)
      return [jobs.perform()]
    })
    await performing
    expect(mail).toHaveBeenCalledTimes(1)
  })

  test.each(['mial', 'toString'])(
    'refuses the job %s, which has no handler, and leaves it pending',
    async (name) => {
      const message = await asyncFailureOf(async () => {
        const jobs: JobQueue = jobQueue({ mail: ignore, unused: undefined })
        await jobs.add(name)
        await jobs.perform().catch(ignore)
        expect(names(jobs.pending)).toEqual([name])
      })
      expect(message).toMatch(new RegExp(`^jobs.perform\\(\\): there is no handler for the job "${name}".`))
      expect(message.includes('Did you mean "mail"?')).toBe(name === 'mial')
    },
  )
})

describe('a job that fails', () => {
  test('stops no other, and is in failed with its error', async () => {
    const jobs = jobQueue({ bad: fails, good: ignore })
    await jobs.add('bad', undefined, { attempts: 2 })
    await jobs.add('good')
    await jobs.perform()
    expect(jobs.failed).toMatchObject([{ name: 'bad', attemptsMade: 2, error: boom }])
    expect(names(jobs.performed)).toEqual(['good'])
  })

  test.each([
    [1, 'failed:'],
    [2, 'failed in all 2 attempts:'],
  ])('%i times fails the test, unless failed is read afterwards', async (attempts, words) => {
    const message = await asyncFailureOf(async () => {
      const jobs = jobQueue({ bad: fails })
      await jobs.add('bad', undefined, { attempts })
      expect(jobs.failed).toEqual([])
      await jobs.perform()
      expect(jobs).not.toHavePerformed()
    })
    expect(withoutPlaces(message)).toBe(
      `The job "bad", added at <place>, ${words}\n  boom\n\nIf the test means this to happen, assert on jobs.failed afterwards.`,
    )
  })
})

describe('work without end is stopped:', () => {
  const stopped = (handler: (jobs: JobQueue) => unknown, attempts = 1) =>
    asyncFailureOf(async () => {
      const jobs: JobQueue = jobQueue({ poll: () => handler(jobs) })
      await jobs.add('poll', undefined, { attempts })
      await jobs.perform().catch(ignore)
    })

  test.each<[string, (jobs: JobQueue) => unknown]>([
    ['once', (jobs) => jobs.add('poll')],
    ['twice', (jobs) => Promise.all([jobs.add('poll'), jobs.add('poll')])],
    ['and performs', (jobs) => jobs.add('poll').then(() => jobs.perform().catch(ignore))],
  ])('a job that adds itself %s', async (_, handler) => {
    expect(withoutPlaces(await stopped(handler))).toContain(
      'jobs.perform(): jobs keep adding jobs, and were stopped after 1,000 rounds.\nThe job "poll", added at <place>, is next.',
    )
  })

  test('a job that is retried for ever', async () => {
    expect(await stopped(fails, Number.MAX_SAFE_INTEGER)).toMatch(
      /stopped after 1,000 attempts[^]*Error\("boom"\)/,
    )
  })

  test('but not one that recurs with a delay', async () => {
    clock.freeze()
    const jobs: JobQueue = jobQueue({ poll: () => jobs.add('poll', undefined, { delay: '1m' }) })
    await jobs.add('poll')
    await jobs.perform()
    await clock.advance('1m')
    await jobs.perform()
    expect([jobs.performed.length, jobs.pending.length]).toEqual([2, 1])
  })

  test('nor many jobs that each add one', async () => {
    const jobs: JobQueue = jobQueue({ first: () => jobs.add('second'), second: ignore })
    for (let i = 0; i < 1500; i++) jobs.add('first')
    await jobs.perform()
    expect(jobs.performed).toHaveLength(3000)
  })
})

describe('toHaveEnqueued', () => {
  test('asks whether it was ever added', async () => {
    const jobs = jobQueue({ mail: (_: object) => {} })
    expect(failureOf(() => expect(jobs).toHaveEnqueued())).toContain('No job was enqueued.')
    await jobs.add('mail', { to: 'kim', lang: 'fr' })
    await jobs.perform()
    expect(jobs).toHaveEnqueued()
    expect(jobs).toHaveEnqueued('mail', { to: 'kim' })
    expect(jobs).toHaveEnqueued(undefined, { lang: 'fr' })
    expect(jobs).not.toHaveEnqueued('sms')
    expect(failureOf(() => expect(jobs).toHaveEnqueued('mail', { to: 'sam' }))).toContain(
      'differs at to: expected "sam", received "kim".',
    )
    expect(failureOf(() => expect(jobs).not.toHaveEnqueued())).toContain('The job "mail" was enqueued.')
  })

  test('leaves out an add that was made to fail', async () => {
    const jobs = jobQueue()
    jobs.add.rejects(boom)
    await jobs.add('mail').catch(ignore)
    expect(jobs).not.toHaveEnqueued()
    expect(jobs.pending).toEqual([])
  })
})

test('toHavePerformed says why a job has not run to its end', async () => {
  clock.freeze()
  const jobs = jobQueue({ bad: fails, slow: nextTurn, later: ignore })
  const why = (name: string) => failureOf(() => expect(jobs).toHavePerformed(name))
  await jobs.add('slow')
  await jobs.add('bad')
  await jobs.add('later', undefined, { delay: '90s' })
  expect(why('slow')).toContain('No "slow" job was performed: the one that matches is waiting for perform().')
  const performing = jobs.perform()
  expect(why('slow')).toContain('is still running, so await perform()')
  await performing
  expect(why('bad')).toContain('failed with Error("boom")')
  expect(why('later')).toContain('is not due for another 1m 30s')
  expect(jobs).toHavePerformed('slow')
  expect(jobs.failed).toHaveLength(1)
})

test.each<[string, (jobs: any) => unknown]>([
  ['must be an object with a function for each job name', () => jobQueue(ignore as never)],
  ['the handler "mail" must be a function', () => jobQueue({ mail: 5 } as never)],
  ['jobs.add(): the name must be', (jobs) => swallow(() => jobs.add({ to: 'kim' }))],
  ['Did you mean "attempts"?', (jobs) => swallow(() => jobs.add('mail', {}, { attempt: 2 }))],
  [
    '"attempts" must be a whole number, 1 or more',
    (jobs) => swallow(() => jobs.add('mail', {}, { attempts: 0 })),
  ],
  ['has the unknown unit "parsecs"', (jobs) => swallow(() => jobs.add('mail', {}, { delay: '5 parsecs' }))],
  ['"only" must be a job name, or a list of one or more', (jobs) => jobs.perform({ only: [] })],
  ['no handler for the job "mial". Did you mean "mail"?', (jobs) => jobs.perform({ only: 'mial' })],
  ['is not a job queue', (jobs) => expect(jobs.add).not.toHaveEnqueued()],
  ['toHavePerformed(): the name must be', (jobs) => expect(jobs).not.toHavePerformed(undefined)],
  ['toHaveEnqueued(): the name must be', (jobs) => expect(jobs).not.toHaveEnqueued({ to: 'kim' } as never)],
])('misuse fails: %s', (message, misuse) => {
  expect(failureOf(() => misuse(jobQueue({ mail: ignore })))).toContain(message)
})

describe('a queue made in beforeAll', () => {
  let jobs: JobQueue
  beforeAll(async () => {
    jobs = jobQueue({ good: ignore, bad: fails })
    await jobs.add('good')
  })

  test.each([1, 2])('is empty in test %i', async () => {
    expect([jobs.pending, jobs.performed, jobs.failed]).toEqual([[], [], []])
    expect(jobs).not.toHaveEnqueued()
    await scope(() => Promise.all([jobs.add('good'), jobs.add('bad'), jobs.add('good', 1, { delay: '1d' })]))
    await jobs.perform()
    expect([jobs.pending, jobs.performed, jobs.failed].map(names)).toEqual([['good'], ['good'], ['bad']])
  })
})

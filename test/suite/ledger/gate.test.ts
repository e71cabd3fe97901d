import {
  anyArgs,
  call,
  calls,
  committed,
  configure,
  eventBus,
  everyFault,
  fake,
  jobQueue,
  mock,
  mocked,
  rejected,
  resolved,
  scope,
  settled,
  spyEvents,
  stub,
  timeline,
  transactional,
  waitForCall,
} from 'callbook'
import { asyncFailureOf, failureOf, runner } from '../support'

type Reader = (subject: any) => unknown

/** Each assertion, plain and under `.not`. */
const both = (
  name: string,
  assert: (expectation: any, subject: any) => unknown,
  of: Reader = (subject) => subject,
): Record<string, Reader> => ({
  [name]: (subject) => assert(expect(of(subject)), subject),
  [`not.${name}`]: (subject) => assert(expect(of(subject)).not, subject),
})

const OF_A_DOUBLE: Record<string, Reader> = {
  ...Object.fromEntries(
    ['calls', 'lastCall', 'results', 'settledResults', 'contexts', 'instances', 'invocationCallOrder'].map(
      (key) => [`mock.${key}`, (fn: any) => fn.mock[key]],
    ),
  ),
  calls,
  timeline,
  'calls(step)': (fn) => calls(call(fn, anyArgs)),
  waitForCall: (fn) => waitForCall(fn),
  ...both('toHaveBeenCalled', (it) => it.toHaveBeenCalled()),
  ...both(
    'toHaveBeenCalledInOrder',
    (it) => it.toHaveBeenCalledInOrder(),
    (fn) => [fn],
  ),
  ...both('toHaveBeenCalledWithSequence', (it) => it.toHaveBeenCalledWithSequence([])),
}
const OF_AN_OBJECT = { calls, timeline }

interface Kind {
  make(): any
  use(subject: any): unknown
  readers: Record<string, Reader>
}

const KINDS: Record<string, Kind> = {
  'a stub': { make: () => stub('send'), use: (send) => send(), readers: OF_A_DOUBLE },
  "a fake's method": { make: () => fake<any>('api').send, use: (send) => send(), readers: OF_A_DOUBLE },
  'a fake': { make: () => fake<any>('api'), use: (api) => api.send(), readers: OF_AN_OBJECT },
  'a plain object of doubles': {
    make: () => ({ mail: { send: stub('send') } }),
    use: (api) => api.mail.send(),
    readers: OF_AN_OBJECT,
  },
  'a bus': {
    make: () => eventBus(),
    use: (bus) => bus.publish('paid'),
    readers: {
      ...OF_AN_OBJECT,
      failed: (bus) => bus.failed,
      ...both('toHavePublished', (it) => it.toHavePublished('paid')),
    },
  },
  'a queue': {
    make: () => jobQueue(),
    use: (jobs) => jobs.add('mail'),
    readers: {
      ...OF_AN_OBJECT,
      pending: (jobs) => jobs.pending,
      performed: (jobs) => jobs.performed,
      failed: (jobs) => jobs.failed,
      ...both('toHaveEnqueued', (it) => it.toHaveEnqueued()),
      ...both('toHavePerformed', (it) => it.toHavePerformed()),
    },
  },
}

const OF_A_DATABASE: Record<string, Reader> = {
  committed,
  ...both('toHaveCommitted', (it) => it.toHaveCommitted()),
  ...both('toHaveCommitted(steps)', (it, db) => it.toHaveCommitted([db.insert])),
  ...both('toHaveRolledBack', (it) => it.toHaveRolledBack()),
}

/** The readers that do not refuse the subject with these words. */
async function notRefusing(
  readers: Record<string, Reader>,
  subject: unknown,
  words: string,
): Promise<string[]> {
  const names = []
  for (const [name, read] of Object.entries(readers)) {
    const message = await (async () => read(subject))().then(
      () => '',
      (error) => error.message,
    )
    if (!message.includes(words)) names.push(name)
  }
  return names
}

function inRuns(use: () => unknown): Promise<unknown> {
  return everyFault(async (run) => {
    const save = stub('save').resolves()
    run.breaks(save)
    await save().catch(use)
  })
}

const LATE = 'has been called since'
const IN_RUNS = 'was called only inside the runs of everyFault'
const NATIVE = "is the runner's mock"

beforeEach(() => configure({ lateCalls: 'ignore' }))

describe.each(Object.entries(KINDS))('%s', (_name, { make, use, readers }) => {
  test('that was used after its scope ended is refused by every reader', async () => {
    const subject = scope(make)
    use(subject)
    expect(await notRefusing(readers, subject, LATE)).toEqual([])
    expect(await asyncFailureOf(() => everyFault((run) => run.breaks(subject)))).toContain(LATE)
    expect(() => calls()).not.toThrow()
  })

  test('that was called only inside the runs of everyFault is refused by every reader', async () => {
    const subject = make()
    await inRuns(() => use(subject))
    expect(await notRefusing(readers, subject, IN_RUNS)).toEqual([])
  })

  test('is judged by every reader where all its calls are recorded', async () => {
    const inBlock = scope(() => {
      const subject = make()
      use(subject)
      return subject
    })
    const alsoOutside = make()
    await inRuns(() => use(alsoOutside))
    use(alsoOutside)
    for (const subject of [inBlock, alsoOutside])
      expect(await notRefusing(readers, subject, 'cannot tell')).toEqual(Object.keys(readers))
  })
})

describe('a transactional object', () => {
  test('with a double that was used after its scope ended is refused by every reader', async () => {
    const db = transactional({ insert: scope(() => stub('insert')) })
    db.insert()
    expect(await notRefusing({ ...OF_A_DATABASE, transactional }, db, LATE)).toEqual([])
  })

  test('that was used only inside the runs of everyFault is refused by every reader', async () => {
    const db = transactional(fake<any>('db'))
    await inRuns(() => db.insert())
    expect(await notRefusing(OF_A_DATABASE, db, IN_RUNS)).toEqual([])
  })

  test("that has been given one of the runner's mocks is refused by every reader", async () => {
    const db: any = transactional({ insert: stub('insert') })
    db.users = { remove: runner.fn() }
    expect(await notRefusing({ ...OF_A_DATABASE, transactional }, db, `users.remove ${NATIVE}`)).toEqual([])
  })
})

describe("the runner's mocks in an object of doubles", () => {
  const moduleOf = (send: unknown) =>
    Object.defineProperties(
      { log: stub('log') },
      { __esModule: { value: true }, send: { get: () => send, enumerable: true } },
    ) as any

  test.each([
    ['an object', (send: unknown) => ({ log: stub('log'), send })],
    ["a module's exports", moduleOf],
  ])('are listed by calls(), and refused by run.breaks() until mocked: %s', async (_name, make) => {
    const api = make(runner.fn())
    api.send('kim')
    expect(calls(api).map(({ args }) => args)).toEqual([['kim']])
    const search = () =>
      everyFault(async (run) => {
        run.breaks(api)
        await api.send().catch(() => {})
      })
    expect(await asyncFailureOf(search)).toContain(`send ${NATIVE}`)
    mocked(api.send).resolves()
    expect(await search()).toMatchObject({ runs: 2 })
  })
})

test('run.breaks() refuses a double whose scope has ended once the run has called it', async () => {
  const old = scope(() => stub('old'))
  const message = await asyncFailureOf(() =>
    everyFault((run) => {
      run.breaks(old)
      old()
    }),
  )
  expect(message).toContain(LATE)
})

test('a spied emitter that was used only inside the runs of everyFault is refused', async () => {
  const emitter = spyEvents({ emit(_type: string) {} })
  await inRuns(() => emitter.emit('done'))
  expect(() => expect(emitter).not.toHavePublished('done')).toThrow(IN_RUNS)
})

test('mockClear() forgets the calls of the runs too', async () => {
  const send = stub('send')
  await inRuns(send)
  expect(send.mockClear()).not.toHaveBeenCalled()
})

describe('across tests', () => {
  const shared = stub('shared')
  const jobs: any[] = []
  let unused: any

  describe('that have ended', () => {
    test.each([1, 2])('each leaves a queue behind that the next one sees empty: %i', async () => {
      for (const old of jobs) expect([old.performed, old.pending]).toEqual([[], []])
      const queue = jobQueue({ mail() {} })
      await queue.add('mail', undefined)
      await queue.perform()
      jobs.push(queue)
      shared()
      if (unused) expect(unused).not.toHaveBeenCalled()
      unused = stub('unused')
      unused()
    })
    afterAll(() => {
      if (jobs.length > 0)
        expect(() => expect(shared).not.toHaveBeenCalled()).toThrow('was called only inside the test')
    })
  })
})

describe('a call that beforeAll made', () => {
  const [connect, query] = [stub('connect'), stub('query')]
  beforeAll(() => void connect('db'))

  test('is unseen, and a matcher that fails says why', async () => {
    expect(connect).not.toHaveBeenCalled()
    const note = /connect was also called at .*gate.test.ts:\d+, in a beforeAll/
    expect(failureOf(() => expect([connect]).toHaveBeenCalledInOrder())).toMatch(note)
    expect(await asyncFailureOf(() => waitForCall(connect, { timeout: 1 }))).toMatch(note)
  })

  test('is not mentioned where it is not the reason', () => {
    expect(failureOf(() => expect([query]).toHaveBeenCalledInOrder())).not.toContain('beforeAll')
    connect()
    expect(failureOf(() => expect([connect]).not.toHaveBeenCalledInOrder())).not.toContain('beforeAll')
  })
})

describe.each([resolved, rejected, settled])(
  'a step for the settling of a call that gave no promise',
  (moment) => {
    const readers = {
      calls: (fn: any) => calls(moment(fn)),
      timeline: (fn: any) => timeline(moment(fn)),
      waitForCall: (fn: any) => waitForCall(moment(fn), { times: 2, timeout: 1 }),
      ...both(
        'toHaveBeenCalledInOrder',
        (it) => it.toHaveBeenCalledInOrder(),
        (fn) => [moment(fn), moment(fn)],
      ),
    }

    test('is refused by every reader, also if another call gave one', async () => {
      const load = stub('load').returns(1, { times: 1 }).resolves(2)
      load()
      expect(await notRefusing(readers, load, 'needs a promise, but the call returned 1')).toEqual([])
      await load()
      expect(await notRefusing(readers, load, 'needs a promise, but the call returned 1')).toEqual([])
    })
  },
)

test('an order that was found stands, though another call gave no promise', async () => {
  const load = stub('load').returns(1, { times: 1 }).resolves(2)
  await Promise.all([load(), load()])
  expect([resolved(load)]).toHaveBeenCalledInOrder()
})

test("a mock's toString is refused only if it was called while it had no answer", () => {
  const id = mock<any>('id')
  expect(id.toString).not.toHaveBeenCalled()
  expect(`${id}`).toBe('id')
  expect(() => id.toString.mock.calls).toThrow('printing a mock')
  expect(calls(id)).toEqual([])
})

test("the runner's matchers on a mocked() function are refused too, until it is called again", async () => {
  const send: any = runner.fn()
  mocked(send)
  await inRuns(send)
  expect(() => expect(send).not.toHaveBeenCalled()).toThrow(IN_RUNS)
  send()
  expect(send).toHaveBeenCalledTimes(1)
})

test('a matcher that fails in a run says that the call came before it', async () => {
  const connect = stub('connect')
  connect()
  const message = await asyncFailureOf(() => everyFault(() => expect([connect]).toHaveBeenCalledInOrder()))
  expect(message).toContain('before this run began')
})

import { node, runFixture, RUNNERS, type Run } from './support/run'

const fixture = (name: string) => `test/outside/fixtures/core/${name}.ts`
const titlesOf = (run: Run, status: string) =>
  run.tests.filter((test) => test.status === status).map(({ title }) => title)

describe.each(RUNNERS)('under %s', (runner) => {
  test('everything is restored after a failure, a timeout, a skip and a throwing hook', async () => {
    const run = await runFixture(runner, [fixture('lifetime')])
    const expected = [
      'a failure',
      'a timeout',
      'beforeAll',
      'beforeEach',
      'afterEach',
      'afterAll',
      'a skip',
    ].map((cause) => `clean after ${cause}`)
    expect(titlesOf(run, 'passed')).toEqual(
      expect.arrayContaining([
        ...expected,
        "a file's afterEach still saw the stub",
        'can still meet an expectation',
      ]),
    )
    expect(titlesOf(run, 'failed')).toEqual(
      expect.arrayContaining(['fails', 'times out', 'under beforeEach', 'under afterEach']),
    )
    expect(run.statuses['skips itself']).toBe('skipped')
    expect(run.output).not.toContain('CallbookError')
  })

  test('each retry starts clean, and is verified', async () => {
    const run = await runFixture(runner, [fixture('retry')], {
      config: runner === 'vitest' ? { retry: 2 } : {},
    })
    expect([run.code, titlesOf(run, 'passed').length]).toEqual([0, 2])
  })

  test('each kind of mistake fails its own test and no other, swallowed or not', async () => {
    const run = await runFixture(runner, [fixture('violations')])
    const headings = {
      'an unmet expectation': 'Unmet expectation: gateway.pay(1)',
      'an unexpected call': 'Unexpected call: gateway.refund(1)',
      'a wrong order': 'Call out of order: gateway.open()',
      'one call too many': 'One call too many: gateway.pay()',
    }
    expect(run.code).toBe(1)
    expect(titlesOf(run, 'passed')).toEqual(
      Object.keys(headings).flatMap((title) => [`after ${title}`, `after ${title}, swallowed`]),
    )
    for (const [title, heading] of Object.entries(headings)) {
      expect(run.failure(title).split(heading)).toHaveLength(2)
      expect(run.failure(title)).toMatch(/^\s+at .*violations\.ts:\d+/m)
      expect(run.failure(title)).not.toContain('caught by the code')
      expect(run.failure(`${title}, swallowed`)).toContain(heading)
    }
    expect(run.failure('a wrong order, swallowed')).toContain('caught by the code under test')
    expect(run.failure('its own failure')).toMatch(/its own error[^]*Unexpected call: gateway.refund/)
    expect(run.failure('its own failure')).not.toContain('Unmet')
  })

  test('a rejection is unhandled when the code drops it, and not when it is never called', async () => {
    expect((await runFixture(runner, [fixture('dropped-rejection')])).code).toBe(0)
    const dropped = await runFixture(runner, [fixture('dropped-rejection')], { env: { CALL: '1' } })
    expect([dropped.code, dropped.output]).toEqual([1, expect.stringContaining('nobody handled this')])
  })

  test('without the setup line, the error shows it', async () => {
    const run = await runFixture(runner, [fixture('uses-a-stub')], { setupFiles: [] })
    expect(run.failure('uses a stub')).toContain("setupFiles: ['callbook/setup']")
  })

  test("a failure has the runner's colours and one diff", async () => {
    const run = await runFixture(runner, [fixture('uses-a-stub')], { env: { WANTED: 'b', FORCE_COLOR: '1' } })
    expect(run.raw).toContain('\u001b[31m  ✗ 1 send("b")')
    expect(run.output.match(/^ *- +"b",$/gm)).toHaveLength(1)
  })

  test("a finished test's doubles and arguments can be collected, and jest-extended reads doubles", async () => {
    const run = await runFixture(runner, [fixture('collected'), fixture('extended')])
    expect(run.tests.flatMap(({ messages }) => messages)).toEqual([])
    expect(titlesOf(run, 'passed')).toHaveLength(4)
  })

  test("the library's own use of fs stays out of the ledger", async () => {
    const run = await runFixture(runner, [fixture('built-in')])
    expect(run.tests).toMatchObject([{ status: 'passed', messages: [] }])
  })

  test('what jsdom does not let be patched is refused with a way that works', async () => {
    const config = runner === 'jest' ? { testEnvironment: 'jsdom' } : { environment: 'jsdom' }
    const run = await runFixture(runner, [fixture('dom')], { config })
    expect(run.tests.flatMap(({ messages }) => messages)).toEqual([])
    expect(titlesOf(run, 'passed')).toHaveLength(2)
  })
})

// Vitest rewrites the imports of any file whose text, comments included, looks like a call of its module mock.
test('a linked package, which Vitest transforms, keeps its exports', async () => {
  const run = await runFixture('vitest', [fixture('exports')], {
    config: { server: {} },
  })
  expect(run.tests).toMatchObject([{ status: 'passed', messages: [] }])
})

test('with no runner, scope() and the standalone expect package are enough', async () => {
  const { code, output } = await node([
    '--test',
    '--test-reporter=tap',
    'test/outside/fixtures/core/standalone.mjs',
  ])
  expect(output).toMatch(/^# pass 6$/m)
  expect(code).toBe(0)
})

test('the types, the examples and their misuses compile as they should', async () => {
  expect(await node(['node_modules/typescript/bin/tsc', '-p', 'test'])).toMatchObject({ code: 0, output: '' })
})

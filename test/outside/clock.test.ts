import { node, runFixture, RUNNERS, type RunOptions } from './support/run'

const FOLDER = 'test/outside/fixtures/clock'
const fixture = (name: string) => [`${FOLDER}/${name}.fixture.ts`]

describe.each(RUNNERS)('%s', (runner) => {
  const withFakeTimers = (config: object): RunOptions =>
    runner === 'jest'
      ? { config: { fakeTimers: { enableGlobally: true, ...config } } }
      : { setupFiles: [`${FOLDER}/enable-fake-timers.ts`, 'callbook/setup'], config: { fakeTimers: config } }

  test.each([
    ['real timers', {}],
    ['fake timers in the config', withFakeTimers({})],
    [
      'fake timers that advance by themselves',
      withFakeTimers({ [runner === 'jest' ? 'advanceTimers' : 'shouldAdvanceTime']: true }),
    ],
  ])('with %s, the timers are as before after any kind of failure', async (_, options) => {
    const run = await runFixture(runner, fixture('endings'), options)
    const passed = run.tests.filter(({ status }) => status === 'passed').map(({ title }) => title)
    expect(passed, run.output).toEqual([
      'after a throw',
      'after a timeout',
      'after a timeout while the clock ran',
      'after a forgotten await',
      'after a run that hung',
      'after an afterEach that threw',
      'after a beforeAll that threw',
      'an hour on the clock is no time to the runner',
    ])
    expect(run.failure('forgets an await')).toContain('clock.advance() was still running')
    expect(run.failure('hangs after a fault')).toContain(
      'everyFault was still in run 2 when its test ended, the one where save() rejects.',
    )
    expect(run.failure('hangs after a fault')).toContain('Still pending at the end: lock.')
    expect(run.output).not.toMatch(/unhandled/i)
  })

  test('the clock works in jsdom', async () => {
    const config = runner === 'jest' ? { testEnvironment: 'jsdom' } : { environment: 'jsdom' }
    const run = await runFixture(runner, fixture('dom'), { config })
    expect(Object.values(run.statuses), run.output).toEqual(Array(5).fill('passed'))
  })

  test('the machine’s time zone does not change what a date means', async () => {
    const run = await runFixture(runner, fixture('zone'), { env: { TZ: 'Asia/Tokyo' } })
    expect(Object.values(run.statuses), run.output).toEqual(['passed'])
  })

  test('a report of everyFault shows the diff once, and the line of the failed assertion', async () => {
    const run = await runFixture(runner, fixture('report'))
    expect(run.output).toContain('everyFault: the scenario fails when shop.ship() rejects.')
    expect(run.output.match(/\+ +"charged": true/g)).toHaveLength(1)
    expect(run.output).toMatch(/\d+ ?\| +expect\(\{ charged \}\).*\n +\| +\^/)
    expect(run.failure('forgets to await everyFault')).toContain('Is an await missing before everyFault()')
  })
})

test('Jest’s legacy fake timers are refused', async () => {
  const config = { fakeTimers: { enableGlobally: true, legacyFakeTimers: true } }
  const run = await runFixture('jest', fixture('legacy'), { config })
  expect(Object.values(run.statuses), run.output).toEqual(['passed', 'passed'])
})

test('a date that Vitest had set before callbook loaded does not change what a Date is', async () => {
  const setupFiles = [`${FOLDER}/set-system-time.ts`, 'callbook/setup']
  const run = await runFixture('vitest', fixture('real-dates'), { setupFiles })
  expect(Object.values(run.statuses), run.output).toEqual(['passed'])
})

describe('with no runner', () => {
  const script = (code: string) =>
    node(['--input-type=module', '-e', `import { clock, everyFault, scope, stub } from 'callbook'\n${code}`])

  test('the clock says what it needs', async () => {
    const { output } = await script('scope(() => clock.freeze())')
    expect(output).toContain(
      'clock.freeze() drives the fake timers of Jest or Vitest, and has found neither.',
    )
  })

  test.each([
    ['where they keep the real timers', 'delete setTimeout.clock._setTimeout', 'setTimeout'],
    ['their clock', 'delete Date.clock', 'Date'],
    ['nothing', '', undefined],
  ])('fake timers that were on first, and have lost %s', async (_, hide, lost) => {
    const { output } = await node([
      '-e',
      `require('sinon').useFakeTimers({ toFake: ['Date', 'setTimeout'] })\n${hide}\nrequire('callbook')`,
    ])
    if (lost) expect(output).toContain(`it cannot find the real ${lost} behind them`)
    else expect(output).toBe('')
  })

  test('everyFault works inside scope()', async () => {
    const { output } = await script(`
      const { runs } = await scope(() => everyFault((run) => {
        const save = stub().returns(undefined)
        run.breaks(save)
        try { save() } catch {}
      }))
      console.log(runs)`)
    expect(output.trim()).toBe('2')
  })
})

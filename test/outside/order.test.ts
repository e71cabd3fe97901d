import { node, runFixture, RUNNERS } from './support/run'

const FIXTURE = 'test/outside/fixtures/order/endings.fixture.ts'

test.each(RUNNERS)(
  'under %s, each bad ending of everyOrder fails its own test and no other',
  async (runner) => {
    const run = await runFixture(runner, [FIXTURE])
    expect(run.statuses.afterwards, run.output).toBe('passed')
    expect(run.failure('races')).toMatch(/✗ 1 \S+load\(\) \(call 2\) took effect\s+\S+endings\.fixture\.ts:8/)
    expect(/^\s+at .*endings\.fixture\.ts:(\d+)/m.exec(run.failure('races'))?.[1]).toBe('13')
    expect(run.failure('drops a rejection')).toMatch(/rejected with no handler[^]*dropped/)
    expect(run.failure('deadlocks')).toContain('everyOrder: the scenario deadlocks')
    expect(run.failure('forgets the await')).toContain('Is an await missing before everyOrder()?')
    expect(run.failure('times out')).toContain('everyOrder was still in run 1 when its test ended.')
    expect(run.output).not.toMatch(/Unhandled (Rejection|Error)/)
  },
)

test.each(RUNNERS)('%s still sees an unhandled rejection after those searches', async (runner) => {
  const run = await runFixture(runner, [FIXTURE], { env: { DROP: '1' } })
  expect(run.output).toMatch(/^\s*(Error: )?outside any search$/m)
})

test('everyOrder works with no runner, and lets the process end', async () => {
  const script = `
    import { everyOrder, scope, stub } from 'callbook'
    const { runs } = await scope(() => everyOrder((run) => {
      const load = stub().resolves()
      run.reorders(load)
      return Promise.all([load(), load()])
    }))
    console.log(runs, process.listenerCount('unhandledRejection'))`
  expect(await node(['--input-type=module', '-e', script])).toMatchObject({ code: 0, output: '6 0\n' })
})

test('everyFault leaves an unhandled rejection that is not a fault to the process', async () => {
  const script = `
    import { everyFault, scope, stub } from 'callbook'
    process.on('unhandledRejection', (reason) => console.log(reason))
    const { runs } = await scope(() => everyFault(async (run) => {
      const load = stub().resolves()
      run.breaks(load)
      await load().catch(() => void Promise.reject('dropped'))
    }))
    console.log(runs, process.listenerCount('unhandledRejection'))`
  const output = 'dropped\n2 1\n'
  expect(await node(['--input-type=module', '-e', script])).toMatchObject({ code: 0, output })
})

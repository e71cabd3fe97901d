import { calls, everyFault, fake, stub, type FaultRun } from 'callbook'
import { asyncFailureOf, failureOf, lineOf, nextTurn, textOf, withoutPlaces } from '../support'

const ignore = () => {}
const works = async (_?: unknown) => {}
const newShop = () =>
  fake('shop', { charge: works, reserve: works, ship: works, release: works, refund: works })
type Shop = ReturnType<typeof newShop>

const over = (act: (shop: Shop, run: FaultRun) => unknown) => async (run: FaultRun) => {
  const shop = newShop()
  run.breaks(shop)
  await act(shop, run)
}
const reportOf = async (...args: Parameters<typeof everyFault>) =>
  withoutPlaces(await asyncFailureOf(() => everyFault(...args)))
const errorFrom = (...args: Parameters<typeof everyFault>) => everyFault(...args).catch((error) => error)

describe('a run that fails', () => {
  test('is named, shown, and set beside those that passed', async () => {
    const order = async (shop: Shop) => {
      await shop.charge(40)
      await shop.reserve('lamp').catch((error) => shop.refund(40).then(() => Promise.reject(error)))
      await shop.ship('lamp').catch(() => shop.release('lamp'))
    }
    const report = await reportOf(
      over(async (shop) => {
        await order(shop).catch(ignore)
        if (calls(shop.release).length > calls(shop.refund).length) throw new RangeError('40 was kept')
      }),
    )
    expect(report).toBe(`everyFault: the scenario fails when shop.ship("lamp") rejects.

What happened in that run
    1 shop.charge(40) <place>
    2 shop.reserve("lamp") <place>
  ✗ 3 shop.ship("lamp") <place>
    4 shop.ship rejected Error("everyFault broke shop.ship")
    5 shop.release("lamp") <place>

After the fault, the code called shop.release.
Runs that passed went on to call shop.refund at <place>.
This one did not.

It failed with
    RangeError: 40 was kept

1 of 4 runs failed
  ✓ 1 no fault
  ✓ 2 shop.charge rejects <place>
  ✓ 3 shop.reserve rejects <place>
  ✗ 4 shop.ship rejects <place>`)
  })

  test('names all its faults on the first line, telling repeated calls apart', async () => {
    const report = await reportOf(
      over((shop) => shop.charge(40).catch(() => shop.charge(40))),
      { depth: 2 },
    )
    expect(report.split('\n')[0]).toBe(
      'everyFault: the scenario fails when shop.charge(40) rejects and shop.charge(40) (call 2) rejects.',
    )
  })

  test('ends the search at its depth, so the report has as few faults as any', async () => {
    const report = await reportOf(
      over((shop) => shop.charge().then(shop.ship).finally(shop.release)),
      { depth: 3 },
    )
    expect(report).toContain('3 of 4 runs failed')
  })

  test.each([
    ['itself', (error: Error) => error],
    ['as a cause', (error: Error) => new Error('wrapped', { cause: error })],
  ])('because the fault escaped %s says so', async (_, wrap) => {
    const report = await reportOf(over((shop) => shop.charge().catch((error) => Promise.reject(wrap(error)))))
    expect(report).toContain('No call followed the fault.')
    expect(report).toContain('The fault came out of the scenario, so the checks after it did not run.')
  })

  test('points at the assertion, with its diff and its two values', async () => {
    let place = ''
    const error = await errorFrom(
      over(async (shop, run) => {
        await shop.charge().catch(ignore)
        place = lineOf(1)
        expect({ faults: run.faults.length }).toEqual({ faults: 0 })
      }),
    )
    expect(error.stack.split('\n').find((line: string) => /^ +at /.test(line))).toContain(place)
    expect(textOf(error)).toMatch(/\+ +"faults": 1/)
    expect(textOf(error)).not.toContain('came out of the scenario')
    expect([error.actual, error.expected]).toEqual([{ faults: 1 }, { faults: 0 }])
  })

  test('with something that is no error still fails, at the line of everyFault', async () => {
    const scenario = over((shop) => shop.charge().catch(() => Promise.reject(undefined)))
    const [error, place] = [await everyFault(scenario).catch((error) => error), lineOf()]
    expect(textOf(error)).toContain('It failed with\n    undefined')
    expect(error.stack).toContain(place)
  })

  test('names the calls that were left pending', async () => {
    const report = await reportOf(
      over(async (shop) => {
        shop.refund.hangs()
        await shop.charge().catch(() => Promise.race([shop.refund(), Promise.reject(new Error('gave up'))]))
      }),
    )
    expect(report).toContain('Still pending at the end: shop.refund.')
  })

  test('stays short however many calls and runs there are', async () => {
    const report = await reportOf(async (run) => {
      const steps = Array.from({ length: 80 }, (_, i) => stub(`step${i}`).returns(i))
      run.breaks(...steps)
      const outcomes = await Promise.allSettled(steps.map(async (step) => step('x'.repeat(500))))
      if (outcomes[40].status === 'rejected') throw new Error('lost')
    })
    expect(report).toMatch(/^everyFault: the scenario fails when step40\("x+… throws\./)
    expect(report).toContain('the code called step41, step42, step43, step44, ….')
    expect(report).toContain('✗ 42 step40 throws')
    expect(report.split('\n').length).toBeLessThan(45)
  })
})

describe('nothing to break', () => {
  test('is an error when breaks() is missing', async () => {
    expect(await reportOf(() => newShop().charge(40))).toBe(
      'everyFault found nothing to break, so it has tested no failure.\n' +
        'Name what may fail before the code under test runs, as in run.breaks(db, mailer.send).\n\n' +
        'What happened in the clean run\n' +
        '    1 shop.charge(40) <place>',
    )
  })

  test('is an error when what it names is never called', async () => {
    expect(await reportOf(over(ignore))).toContain('Nothing that run.breaks() names was called after it.')
  })
})

describe('maxRuns', () => {
  const threeCalls = over((shop) => Promise.allSettled([shop.charge(), shop.reserve(), shop.ship()]))

  test('may be reached, but not exceeded', async () => {
    expect(await everyFault(threeCalls, { maxRuns: 4 })).toEqual({ runs: 4 })
    expect(await reportOf(threeCalls, { maxRuns: 3 })).toContain(
      'everyFault needs 4 runs to reach depth 1, but maxRuns is 3.\nBreak fewer doubles, shorten the scenario,',
    )
    expect(await reportOf(threeCalls, { maxRuns: 6, depth: 2 })).toContain('needs 7 runs to reach depth 2')
  })

  test('ends the search through a retry loop that never gives up', async () => {
    const retry = (shop: Shop): Promise<void> => shop.charge().catch(() => retry(shop))
    expect(await reportOf(over(retry), { depth: 1000, maxRuns: 20 })).toContain('maxRuns is 20')
  })
})

describe('calls that differ from run to run', () => {
  test('are an error that shows both runs', async () => {
    let count = 0
    const report = await reportOf(over((shop) => (count++ % 2 ? shop.ship() : shop.charge())))
    expect(report)
      .toBe(`everyFault: the scenario's calls differ from run to run, so they cannot be broken one by one.
Breakable call 1 was shop.charge() in an earlier run, but is shop.ship() in this one.

The earlier run
  ✗ 1 shop.charge() <place>

This run
  ✗ 1 shop.ship() <place>

Make all state inside the scenario (a cache, a counter, the subject itself),
stub what is random, and freeze the clock.`)
  })

  test('are an error when a cache hides the call, with what the run failed with', async () => {
    let cached: Promise<void> | undefined
    const report = await reportOf(
      over(async (shop) => {
        await (cached ??= shop.charge())
        if (calls().length === 0) throw new Error('not charged')
      }),
    )
    expect(report).toContain('was shop.charge() in an earlier run, but never came in this one.')
    expect(report).toContain('not charged')
  })

  test('give way to the failure that left the state behind', async () => {
    let locked = false
    const report = await reportOf(
      over(async (shop) => {
        if (locked) return
        locked = true
        await shop.charge().then(shop.ship)
        locked = false
      }),
    )
    expect(report).toMatch(/^everyFault: the scenario fails when shop.charge\(\) rejects/)
  })
})

describe('a search that is still going when its scope ends', () => {
  test('fails it, and starts no further run', async () => {
    let started = 0
    const scenario = over((shop) => shop.charge(started++))
    expect(failureOf(() => void everyFault(scenario))).toContain('Is an await missing before everyFault()')
    for (let i = 0; i < 3; i++) await nextTurn()
    expect(started).toBe(1)
  })

  test('names the fault after which it hung, and an earlier failure', async () => {
    const report = await asyncFailureOf(
      () =>
        new Promise((_, timeOut) => {
          const hang = () => new Promise(() => timeOut(new Error('timed out')))
          void everyFault(over((shop) => shop.charge().then(() => shop.ship().catch(hang))))
        }),
    )
    expect(report).toContain(
      'everyFault was still in run 3 when its test ended, the one where shop.ship() rejects.',
    )
    expect(report).toContain('An earlier run had failed, where shop.charge() rejects.')
  })
})

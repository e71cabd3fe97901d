import { clock } from 'callbook'
import { failureOf } from '../support'
import { timeFunctions } from './support'

describe('durations', () => {
  test.each([
    [0, 0],
    [250, 250],
    ['250ms', 250],
    ['90s', 90_000],
    ['1.5h', 5_400_000],
    ['1.1h', 3_960_000],
    ['.5 s', 500],
    ['2 days', 172_800_000],
    ['1 Hour 30 min', 5_400_000],
    ['14m 59s', 899_000],
    ['1h30m', 5_400_000],
    [' 1 WEEK ', 604_800_000],
    ['1 day, 2 hours and 3 seconds', 93_603_000],
  ])('%j is %d ms', async (duration, milliseconds) => {
    clock.freeze(0)
    await clock.advance(duration)
    expect(Date.now()).toBe(milliseconds)
  })

  test.each([
    ['5 parsecs', '"5 parsecs" has the unknown unit "parsecs"'],
    [-1, '-1 is negative'],
    ['-5s', '"-5s" is negative'],
    ['500', '"500" has no unit after 500'],
    ['1h 30', '"1h 30" has no unit after 30'],
    ['1 month', '"1 month" is ambiguous: months and years differ in length'],
    ['2y', '"2y" is ambiguous'],
    ['3M', '"3M" is ambiguous: "M" may be minutes or months'],
    ['1s 2 seconds', '"1s 2 seconds" gives the unit "seconds" twice'],
    ['1,5h', '"1,5h" cannot be read'],
    ['1:30', '"1:30" cannot be read'],
    ['1h -5m', '"1h -5m" cannot be read'],
    ['soon', '"soon" cannot be read'],
    ['', '"" cannot be read'],
    [NaN, 'NaN cannot be read'],
    [undefined, 'undefined cannot be read'],
    [Infinity, 'Infinity is longer than any date can hold'],
  ])('%j is refused by name', (duration, words) => {
    clock.freeze(0)
    expect(failureOf(() => clock.advance(duration as string))).toContain(
      `clock.advance(): the duration ${words}`,
    )
    expect(Date.now()).toBe(0)
  })

  test('fractions of a millisecond add up', async () => {
    clock.freeze(0)
    for (let i = 0; i < 9; i++) await clock.advance(0.1)
    expect(Date.now()).toBe(0)
    await clock.advance(0.1)
    expect(Date.now()).toBe(1)
  })
})

describe('dates', () => {
  test.each([
    [new Date(Date.UTC(2025, 0, 31)), '2025-01-31T00:00:00.000Z'],
    [0, '1970-01-01T00:00:00.000Z'],
    [-1000, '1969-12-31T23:59:59.000Z'],
    ['2025-01-31', '2025-01-31T00:00:00.000Z'],
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['0099-01-01', '0099-01-01T00:00:00.000Z'],
    ['2025-01-31T09:30', '2025-01-31T09:30:00.000Z'],
    ['2025-01-31 9:30:15', '2025-01-31T09:30:15.000Z'],
    ['2025-01-31t09:30:15.5z', '2025-01-31T09:30:15.500Z'],
    ['2025-01-31T09:30:15.123456Z', '2025-01-31T09:30:15.123Z'],
    ['2025-01-31 09:30 UTC', '2025-01-31T09:30:00.000Z'],
    ['2025-01-31T09:30+01:00', '2025-01-31T08:30:00.000Z'],
    ['2025-01-31T09:30:00-0530', '2025-01-31T15:00:00.000Z'],
    ['2025-01-31 00:30 +02', '2025-01-30T22:30:00.000Z'],
  ])('%j is %s', (at, iso) => {
    clock.freeze(at)
    expect(new Date().toISOString()).toBe(iso)
  })

  test.each([
    ['01/02/2025', '"01/02/2025" is ambiguous: the day or the month may come first'],
    ['1.2.25', '"1.2.25" is ambiguous'],
    ['2025-02-30', '"2025-02-30" does not exist'],
    ['2025-13-01', '"2025-13-01" does not exist'],
    ['2025-01-01T25:00', '"2025-01-01T25:00" does not exist'],
    ['2025-01-01T10:00+99:00', '"2025-01-01T10:00+99:00" does not exist'],
    ['2025-01-01-05', '"2025-01-01-05" cannot be read'],
    ['2025-01-01 10:00 EST', '"2025-01-01 10:00 EST" cannot be read'],
    ['2025', '"2025" cannot be read'],
    ['tomorrow', '"tomorrow" cannot be read'],
    [null, 'null cannot be read'],
    [new Date(NaN), 'Date(invalid) is not a valid time'],
    [Infinity, 'Infinity is not a valid time'],
  ])('%j is refused by name, and nothing is faked', (at, words) => {
    const before = timeFunctions()
    expect(() => clock.freeze(at as string)).toThrow(`clock.freeze(): the date ${words}`)
    expect(() => clock.travelTo(at as string)).toThrow(`clock.travelTo(): the date ${words}`)
    expect(timeFunctions()).toEqual(before)
  })
})

test.each([0, -2, NaN, Infinity, '2'])('a scale of %j is refused', (factor) => {
  expect(() => clock.scale(factor as number)).toThrow('clock.scale(): the factor must be a number above 0')
})

test('a misspelt option is refused', () => {
  expect(() => clock.freeze(0, { timer: false } as object)).toThrow('Did you mean "timers"?')
  expect(() => clock.runUntilSettled(Promise.resolve(), { timeOut: 1 } as object)).toThrow(
    'Did you mean "timeout"?',
  )
})

test('runUntilSettled refuses what is not a promise', () => {
  clock.freeze()
  expect(() => clock.runUntilSettled((async () => {}) as never)).toThrow(
    'the first argument must be a promise',
  )
})

test('real time cannot be advanced', () => {
  expect(() => clock.advance('1s')).toThrow(
    'clock.advance() cannot move real time. Call clock.freeze() first',
  )
  expect(() => clock.runUntilSettled(Promise.resolve())).toThrow('cannot move real time')
})

import { clock, stub, waitForCall } from 'callbook'
import { Sessions } from './sessions'
import { hasExpired, subscribeForAYear } from './subscription'

beforeEach(() => clock.freeze('2025-03-01 09:00'))

test('a login is valid at 14m 59s and gone at 15m 1s', async () => {
  const sessions = new Sessions(stub())
  sessions.touch('kim')

  await clock.advance('14m 59s')
  expect(sessions.isLoggedIn('kim')).toBe(true)

  await clock.advance('2s')
  expect(sessions.isLoggedIn('kim')).toBe(false)
})

test('activity starts the 15 minutes anew', async () => {
  const onExpired = stub<(user: string) => void>('onExpired')
  const sessions = new Sessions(onExpired)
  sessions.touch('kim')
  await clock.advance('10 min')
  sessions.touch('kim')

  await clock.advance('1 hour')

  const { time } = await waitForCall(onExpired)
  expect(time).toBe(Date.parse('2025-03-01T09:25Z'))
})

test('a subscription has expired a year later', () => {
  const subscription = subscribeForAYear()

  clock.travelTo('2026-03-01 08:59')
  expect(hasExpired(subscription)).toBe(false)

  clock.travelTo('2026-03-01 09:00')
  expect(hasExpired(subscription)).toBe(true)
})

test('on a scaled clock, a login runs out by itself in a blink', async () => {
  const onExpired = stub<(user: string) => void>('onExpired')
  new Sessions(onExpired).touch('kim')

  clock.scale(20_000) // 15 minutes take 45 ms

  const { args, time } = await waitForCall(onExpired)
  expect(args).toEqual(['kim'])
  expect(time).toBeGreaterThanOrEqual(Date.parse('2025-03-01T09:15Z'))
})

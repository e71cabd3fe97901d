import { calls, clock, faults, stub } from 'callbook'
import { CircuitBreaker } from './circuit-breaker'
import { withRetries } from './retry'

const stubRate = () => stub<() => Promise<number>>('fetchRate')

beforeEach(() => clock.freeze(0))

describe('retries', () => {
  test('fail twice, back off, then succeed', async () => {
    const fetchRate = stubRate().rejects(faults.timeout(), { times: 2 }).resolves(1.08)

    expect(await clock.runUntilSettled(withRetries(fetchRate))).toBe(1.08)

    expect(calls(fetchRate).map(({ time }) => time)).toEqual([0, 500, 1500])
  })

  test('give up after four attempts', async () => {
    const fetchRate = stubRate().rejects(faults.connectionReset())

    await expect(clock.runUntilSettled(withRetries(fetchRate))).rejects.toThrow('ECONNRESET')

    expect(calls(fetchRate).map(({ time }) => time)).toEqual([0, 500, 1500, 3500])
  })

  test('do not repeat what cannot get better', async () => {
    const fetchRate = stubRate().rejects(faults.dnsFailure())

    await expect(withRetries(fetchRate)).rejects.toThrow('ENOTFOUND')

    expect(fetchRate).toHaveBeenCalledTimes(1)
  })
})

describe('the circuit breaker', () => {
  async function tripped(fetchRate: () => Promise<number>) {
    const breaker = new CircuitBreaker()
    for (let i = 0; i < 3; i++) await expect(breaker.run(fetchRate)).rejects.toThrow('ECONNREFUSED')
    return breaker
  }

  test('opens after three failures, and spares the service', async () => {
    const fetchRate = stubRate().rejects(faults.connectionRefused())
    const breaker = await tripped(fetchRate)

    await expect(breaker.run(fetchRate)).rejects.toThrow('The circuit is open')
    expect(fetchRate).toHaveBeenCalledTimes(3)
  })

  test('half-opens after a minute, and closes on a success', async () => {
    const fetchRate = stubRate().rejects(faults.connectionRefused(), { times: 3 }).resolves(1.08)
    const breaker = await tripped(fetchRate)

    await clock.advance('59s')
    expect(breaker.state).toBe('open')
    await clock.advance('1s')
    expect(breaker.state).toBe('half-open')

    expect(await breaker.run(fetchRate)).toBe(1.08)
    expect(breaker.state).toBe('closed')
  })

  test('opens again if the trial call fails', async () => {
    const fetchRate = stubRate().rejects(faults.connectionRefused())
    const breaker = await tripped(fetchRate)
    await clock.advance('1 minute')

    await expect(breaker.run(fetchRate)).rejects.toThrow('ECONNREFUSED')
    expect(breaker.state).toBe('open')
  })
})

import { calls, clock, everyFault, faults, waitForCall } from 'callbook'
import { stubRequest } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { clients, json, viaFetch } from '../support/clients'
import { isPending, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

describe.each(clients)('%s', (_, send) => {
  test('gets an immediate reply under a frozen clock, unaided', async () => {
    clock.freeze()
    stubRequest('POST', server.url).replies(200, 'now', { headers: { 'content-encoding': 'gzip' } })
    expect((await send(server.url, json({}))).text).toBe('now')
  })

  test('gets a delayed reply when the clock advances', async () => {
    clock.freeze()
    const slow = stubRequest('GET', server.url).replies(200, 'late', { delay: 60_000 })
    const response = send(server.url)
    await waitForCall(slow)
    await clock.advance('59s')
    expect(await isPending(response)).toBe(true)
    await clock.advance('1s')
    expect((await response).text).toBe('late')
  })

  test('gets a delayed reply from one advance that follows the request at once', async () => {
    clock.freeze()
    stubRequest('POST', server.url).replies(200, 'late', { delay: 1000 })
    const response = send(server.url, json({}))
    await clock.advance('1s')
    expect(await isPending(response)).toBe(false)
  })

  test('is run to its end by runUntilSettled', async () => {
    clock.freeze(0)
    const flaky = stubRequest('POST', server.url)
      .replies(503, '', { times: 1, delay: 100 })
      .replies(200, 'ok')
    const retrying = async () => {
      await send(server.url, json({}))
      await new Promise((resolve) => setTimeout(resolve, 5000))
      return (await send(server.url, json({}))).text
    }
    expect(await clock.runUntilSettled(retrying())).toBe('ok')
    expect(calls(flaky).map(({ time }) => time)).toEqual([0, 5100])
  })

  test('is answered before its own timeout while runUntilSettled advances', async () => {
    clock.freeze()
    stubRequest('POST', server.url).replies(200, 'in time')
    const response = send(server.url, { ...json({}), signal: AbortSignal.timeout(5000) })
    expect((await clock.runUntilSettled(response)).text).toBe('in time')
  })

  test.each([
    ['ETIMEDOUT', faults.timeout],
    ['ECONNRESET', faults.connectionReset],
    ['ECONNREFUSED', faults.connectionRefused],
    ['ENOTFOUND', faults.dnsFailure],
  ])('gets the fault %s', async (code, fault) => {
    stubRequest('GET', server.url).rejects(fault())
    const error = await rejectionOf(send(server.url))
    expect(error.code ?? error.cause.code).toBe(code)
  })

  test('has each request broken in turn by everyFault', async () => {
    const outcomes: unknown[] = []
    const { runs } = await everyFault(async (run) => {
      run.breaks(stubRequest('GET', `${server.url}/:id`).replies(200, 'ok'))
      const [a, b] = [await swallowed(send(`${server.url}/a`)), await swallowed(send(`${server.url}/b`))]
      outcomes.push([Boolean(a), Boolean(b)])
    })
    expect([runs, outcomes, server.hits]).toEqual([
      3,
      [
        [true, true],
        [false, true],
        [true, false],
      ],
      [],
    ])
  })
})

test('a cassette is recorded under a frozen clock, with the real date, and replays under one', async () => {
  const year = new Date().getUTCFullYear()
  clock.freeze('2001-01-01')
  const get = () => clients[1]![1](server.url)
  await tape.record(get)
  expect(Number(tape.entries()[0].startedDateTime.slice(0, 4))).toBeGreaterThanOrEqual(year)
  expect((await tape.replay(() => viaFetch(server.url))).text).toBe('real')
})

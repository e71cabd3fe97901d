import { once } from 'node:events'
import http from 'node:http'
import { PassThrough } from 'node:stream'
import { request } from 'undici'
import { scope, waitForCall } from 'callbook'
import { stubRequest } from 'callbook/http'
import { inTransit } from '../../../../src/host/in-transit'
import { clients, json } from '../support/clients'
import { pause, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const turn = () => new Promise((resolve) => setImmediate(resolve))

async function untilNoneInTransit() {
  for (let turns = 0; turns === 0 || inTransit.count > 0; turns++) {
    expect(turns).toBeLessThan(100)
    await turn()
  }
}

beforeEach(untilNoneInTransit)

test.each(clients)('%s is counted on its way there and back, but not in between', async (_, send) => {
  let answer = (_reply: { status: number; body: Buffer }) => {}
  let hasArrived = false
  const stub = stubRequest('POST', server.url).does(() => new Promise((resolve) => (answer = resolve)))
  const response = send(server.url, json({})).then(() => (hasArrived = true))
  await untilNoneInTransit()
  expect(stub).toHaveBeenCalledTimes(1)

  answer({ status: 200, body: Buffer.alloc(1_000_000) })
  await untilNoneInTransit()
  expect(hasArrived).toBe(true)
  await response
})

describe.each<[string, (signal?: AbortSignal) => Promise<unknown>]>([
  ['node:http', (signal) => once(http.request(server.url, { method: 'POST', signal }), 'response')],
  ['undici', (signal) => request(server.url, { method: 'POST', signal, body: new PassThrough() })],
])('a request by %s that is never finished', (_, start) => {
  test('is counted until it is aborted', async () => {
    stubRequest('POST', server.url).replies(200)
    const controller = new AbortController()
    const response = swallowed(start(controller.signal))
    await pause()
    expect(inTransit.count).toBe(1)
    controller.abort()
    await response
    await untilNoneInTransit()
  })

  test('is counted until its scope ends', () => {
    scope(() => {
      stubRequest('POST', server.url).replies(200)
      void swallowed(start())
      expect(inTransit.count).toBe(1)
    })
    expect(inTransit.count).toBe(0)
  })
})

test.each([
  ['node:http', () => once(http.get(server.url), 'response')],
  ['fetch', () => fetch(server.url)],
])('a body that %s does not read, or whose stream waits, is not counted', async (_, get) => {
  for (const body of [Buffer.alloc(1_000_000), new PassThrough()]) {
    const stub = stubRequest('GET', server.url).replies(200, body)
    await Promise.all([get(), waitForCall(stub)])
    await untilNoneInTransit()
  }
})

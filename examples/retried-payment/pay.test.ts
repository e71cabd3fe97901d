import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { clock, everyOrder, type OrderRun } from 'callbook'
import { stubRequest } from 'callbook/http'
import { pay, payWithFreshKeys, type Pay } from './pay'

// The API's address is a local server that would answer nothing but 500, so no request can leave this machine.
const server = createServer((_, response) => response.writeHead(500).end())
let api: string

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  api = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
})
afterAll(() => void server.close())

/** Whether a request fails, loses its reply or times out, the customer never pays twice. */
const atMostOnce = (payBy: Pay) => async (run: OrderRun) => {
  clock.freeze()
  const charged = new Set<string>()
  const charges = stubRequest('POST', `${api}/charges`).does(({ headers }) => {
    charged.add(headers['idempotency-key']!)
    return { status: 201 }
  })
  run.reorders(charges, clock)
  run.losesReplies(charges)

  const isPaid = await payBy(api, 4200).then(
    () => true,
    () => false,
  )
  await run.idle()

  expect(charged.size).toBeLessThanOrEqual(1)
  if (isPaid) expect(charged.size).toBe(1)
}

test('the sound payment charges at most once', async () => {
  expect(await everyOrder(atMostOnce(pay), { depth: 2 })).toMatchObject({ depth: 2 })
}, 20_000)

test('everyOrder finds the double charge', async () => {
  await expect(everyOrder(atMostOnce(payWithFreshKeys))).rejects.toThrow('lost its reply')
})

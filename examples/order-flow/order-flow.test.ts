import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { anyArgs, call, calls, everyFault, fake, partial, resolved } from 'callbook'
import { blockNetwork, stubRequest, type RequestStub } from 'callbook/http'
import { placeOrder, type Mailer, type Orders } from './order-flow'

// The API's address is a local server that would answer nothing but 500, so no request can leave this machine.
const server = createServer((_, response) => response.writeHead(500).end())
let api: string

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  api = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  blockNetwork({ allow: [] })
})
afterAll(() => void server.close())

const order = { email: 'kim@example.com', sku: 'teapot', cents: 4200 }

function openShop() {
  return {
    api,
    orders: fake<Orders>('orders', { insert: async () => 'o1' }),
    mailer: fake<Mailer>('mailer'),
    charge: stubRequest('POST', `${api}/charges`).replies(201),
    ship: stubRequest('POST', `${api}/shipments`).replies(201),
    refund: stubRequest('POST', `${api}/refunds`).replies(201),
  }
}

test('saves the order, then takes the money, then writes to the customer', async () => {
  const shop = openShop()

  await placeOrder(shop, order)

  expect([
    resolved(shop.orders.insert),
    resolved(call(shop.charge, partial({ body: { order: 'o1', cents: 4200 } }))),
    call(shop.mailer.send, order.email, anyArgs),
  ]).toHaveBeenCalledInOrder()
})

test('whichever requests fail, no money is kept without a shipment or a note', async () => {
  const wentThrough = (request: RequestStub) => calls(request).some(({ outcome }) => outcome === 'resolved')

  const { runs } = await everyFault(
    async (run) => {
      const shop = openShop()
      run.breaks(shop.charge, shop.ship, shop.refund)

      await placeOrder(shop, order)

      const isShipped = wentThrough(shop.ship)
      const keepsMoney = wentThrough(shop.charge) && !wentThrough(shop.refund)
      const status = isShipped ? 'confirmed' : keepsMoney ? 'refund due' : 'failed'
      expect(shop.orders.setStatus).toHaveBeenCalledWithSequence([['o1', status]])
      expect(shop.mailer.send).toHaveBeenCalledTimes(isShipped ? 1 : 0)
    },
    { depth: 2 },
  )

  // The clean run, the charge, the shipment, and the shipment and then its refund.
  expect(runs).toBe(4)
})

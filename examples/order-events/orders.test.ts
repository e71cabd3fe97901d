import { anyOrder, call, eventBus, fake, type EventBus, type Mock } from 'callbook'
import { placeOrder, startSubscribers, type Events, type Mailer, type Stock } from './orders'

const order = { id: 'o_1', email: 'kim@example.com', skus: ['tea', 'pot'] }

let bus: EventBus<Events>
let stock: Mock<Stock>
let mailer: Mock<Mailer>

beforeEach(() => {
  bus = eventBus<Events>()
  stock = fake<Stock>('stock')
  mailer = fake<Mailer>('mailer')
  startSubscribers(bus, stock, mailer)
})

test('the event reaches both subscribers', async () => {
  await placeOrder(bus, order)

  expect(bus).toHavePublished('order.placed', { id: 'o_1' })
  expect([
    bus.publish,
    anyOrder(call(stock.reserve, ['tea', 'pot']), call(mailer.send, order.email, 'Order o_1 is confirmed')),
  ]).toHaveBeenCalledInOrder()
})

test('a redelivery reserves and mails nothing more', async () => {
  await placeOrder(bus, order)
  await bus.redeliver()

  expect(stock.reserve).toHaveBeenCalledTimes(1)
  expect(mailer.send).toHaveBeenCalledTimes(1)
})

test('a redelivery makes up for the subscriber that failed', async () => {
  const outage = new Error('mail server down')
  mailer.send.rejects(outage, { times: 1 })

  await placeOrder(bus, order)
  expect(bus.failed).toEqual([outage])
  await bus.redeliver()

  expect(stock.reserve).toHaveBeenCalledTimes(1)
  expect(mailer.send).toHaveBeenCalledTimes(2)
})

test('an empty order publishes nothing', async () => {
  await expect(placeOrder(bus, { ...order, skus: [] })).rejects.toThrow('The order is empty')

  expect(bus).not.toHavePublished('order.placed')
})

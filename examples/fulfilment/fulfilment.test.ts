import { anyOrder, call, spyAll, timeline } from 'callbook'
import { fulfil, Inventory, Shipping } from './fulfilment'

const order = { id: 'A1', skus: ['pen', 'ink'] }

test('reserves, deducts, labels and packs, in that order', () => {
  const inventory = spyAll(new Inventory({ pen: 1, ink: 1 }))
  const shipping = spyAll(new Shipping())

  fulfil(order, inventory, shipping)

  expect([
    anyOrder(call(inventory.reserve, 'ink'), call(inventory.reserve, 'pen')),
    anyOrder(call(inventory.deduct, 'ink'), call(inventory.deduct, 'pen')),
    shipping.label,
    call(shipping.pack, 'label-A1', order.skus),
  ]).toHaveBeenCalledInOrder({ exact: true })
})

test('stops at the first item that is out of stock', () => {
  fulfil(order, spyAll(new Inventory({ pen: 1, ink: 0 })), spyAll(new Shipping()))

  expect(timeline()).toMatchInlineSnapshot(`
    "1 Inventory#reserve("pen") returned true
    2 Inventory#reserve("ink") returned false"
  `)
})

export interface Order {
  id: string
  email: string
  skus: string[]
}

export interface Events {
  'order.placed': Order
}

/** A broker that delivers each event at least once. */
export interface Broker {
  publish(type: 'order.placed', order: Order): Promise<void>
  subscribe(type: 'order.placed', handler: (order: Order) => Promise<void>): unknown
}

export interface Stock {
  reserve(skus: string[]): Promise<void>
}

export interface Mailer {
  send(to: string, subject: string): Promise<void>
}

export async function placeOrder(broker: Broker, order: Order): Promise<void> {
  if (order.skus.length === 0) throw new Error('The order is empty')
  await broker.publish('order.placed', order)
}

/** Skips an order that it has handled. One that failed is tried again. */
function oncePerOrder(handle: (order: Order) => Promise<void>): (order: Order) => Promise<void> {
  const handled = new Set<string>()
  return async (order) => {
    if (handled.has(order.id)) return
    await handle(order)
    handled.add(order.id)
  }
}

export function startSubscribers(broker: Broker, stock: Stock, mailer: Mailer): void {
  const reserve = oncePerOrder((order) => stock.reserve(order.skus))
  const confirm = oncePerOrder((order) => mailer.send(order.email, `Order ${order.id} is confirmed`))
  broker.subscribe('order.placed', reserve)
  broker.subscribe('order.placed', confirm)
}

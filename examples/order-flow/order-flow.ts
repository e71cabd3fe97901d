export interface Order {
  email: string
  sku: string
  cents: number
}

export interface Orders {
  insert(order: Order): Promise<string>
  setStatus(id: string, status: 'confirmed' | 'failed' | 'refund due'): Promise<void>
}

export interface Mailer {
  send(to: string, subject: string): Promise<void>
}

export interface Shop {
  api: string
  orders: Orders
  mailer: Mailer
}

/** Saves the order, takes the money, books the shipment, and only then tells the customer. */
export async function placeOrder({ api, orders, mailer }: Shop, order: Order): Promise<void> {
  const id = await orders.insert(order)
  if (!(await post(`${api}/charges`, { order: id, cents: order.cents })))
    return orders.setStatus(id, 'failed')

  if (!(await post(`${api}/shipments`, { order: id, sku: order.sku }))) {
    const isRefunded = await post(`${api}/refunds`, { order: id })
    return orders.setStatus(id, isRefunded ? 'failed' : 'refund due')
  }
  await orders.setStatus(id, 'confirmed')
  await mailer.send(order.email, `Order ${id} is on its way`)
}

async function post(url: string, data: object): Promise<boolean> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(data),
  }
  return fetch(url, request).then(
    (response) => response.ok,
    () => false,
  )
}

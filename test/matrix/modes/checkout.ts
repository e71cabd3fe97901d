// The types here make the compiled lines differ from these.
export interface Order {
  total: number
  email: string
}

export const Payments = { capture: async (total: number): Promise<number> => total }

type Delivery = {
  to: string
}

export const Email = { send: (to: string): Delivery => ({ to }) }

export async function checkout(order: Order): Promise<void> {
  if (order.total > 0) void Payments.capture(order.total)
  Email.send(order.email)
}

import { Email, Payments, Sms } from './services'

export interface Order {
  cents: number
  email: string
  phone: string
}

export async function checkout(order: Order): Promise<string> {
  const payment = await Payments.capture(order.cents)
  Email.send(order.email)
  Sms.send(order.phone)
  return payment.id
}

/** The fault: the customer is told before the payment is awaited. */
export async function hastyCheckout(order: Order): Promise<string> {
  const payment = Payments.capture(order.cents)
  Email.send(order.email)
  Sms.send(order.phone)
  return (await payment).id
}

import { deepMock, fromPartial, partial } from 'callbook'
import Stripe from 'stripe'

async function charge(stripe: Stripe, email: string, amount: number): Promise<string> {
  const customer = await stripe.customers.create({ email })
  try {
    return (await stripe.paymentIntents.create({ customer: customer.id, amount, currency: 'eur' })).status
  } catch (error) {
    if (error instanceof Stripe.errors.StripeCardError) return 'declined'
    throw error
  }
}

const stripe = deepMock<Stripe>('stripe')

beforeEach(() => {
  // A customer has dozens of fields. The code reads one.
  stripe.customers.create.when({ email: 'kim@example.com' }).resolves(fromPartial({ id: 'cus_1' }))
})

test('the new customer is charged, once', async () => {
  stripe.paymentIntents.create
    .expects(partial({ customer: 'cus_1', amount: 4200 }))
    .resolves(fromPartial({ status: 'succeeded' }))

  expect(await charge(stripe, 'kim@example.com', 4200)).toBe('succeeded')
})

test('a declined card is an outcome, not an error', async () => {
  stripe.paymentIntents.create.rejects(new Stripe.errors.StripeCardError({ type: 'card_error' }))

  expect(await charge(stripe, 'kim@example.com', 4200)).toBe('declined')
})

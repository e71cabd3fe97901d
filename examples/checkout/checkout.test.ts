import { call, resolved, stub } from 'callbook'
import { checkout, hastyCheckout } from './checkout'
import { Email, Payments, Sms } from './services'

const order = { cents: 4200, email: 'kim@example.com', phone: '+15550100' }

beforeEach(() => {
  stub(Payments, 'capture').resolves({ id: 'pay_1' })
  stub(Sms, 'send')
  stub(Email, 'send')
})

function expectPaymentFirst() {
  expect([resolved(Payments.capture), call(Email.send, order.email), Sms.send]).toHaveBeenCalledInOrder()
}

test('tells the customer only once the money is in', async () => {
  await checkout(order)
  expectPaymentFirst()
})

test('the missing await is caught, though the calls themselves are in order', async () => {
  await hastyCheckout(order)
  expect([Payments.capture, Email.send, Sms.send]).toHaveBeenCalledInOrder()
  expect(expectPaymentFirst).toThrow(/Is an await missing near .*checkout\.ts:18\?/)
})

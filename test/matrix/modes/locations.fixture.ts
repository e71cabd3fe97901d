import { calls, resolved, scope, stub } from 'callbook'
import { checkout, Email, Payments, type Order } from './checkout'

type Padding = {
  movesTheLinesBelow: true
}

const order: Order & Partial<Padding> = { total: 42, email: 'kim@example.com' }

test('an expectation is shown where it was declared', () => {
  expect(() => scope(() => void stub(Email, 'send').expects('kim'))).toThrow(
    'test/matrix/modes/locations.fixture.ts:11',
  )
})

test('calls have the names and lines of the source', async () => {
  stub(Payments, 'capture').resolves(1)
  stub(Email, 'send')
  await checkout(order)
  expect(calls().map(({ name, location }) => `${name} ${location}`)).toEqual([
    'Payments.capture test/matrix/modes/checkout.ts:16',
    'Email.send test/matrix/modes/checkout.ts:17',
  ])
  expect(() => expect([resolved(Payments.capture), Email.send]).toHaveBeenCalledInOrder()).toThrow(
    'test/matrix/modes/checkout.ts:16',
  )
})

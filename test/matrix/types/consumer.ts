import { anyArgs, call, fake, mock, partial, resolved, stub, type Double, type Mock } from 'callbook'
import { matchers } from 'callbook/matchers'
import { install } from 'callbook/setup'
import * as http from 'callbook/http'

interface Gateway {
  charge(amount: number, card: { last4: string; brand: string }): Promise<string>
  refund(id: string): void
}

install()
expect.extend(matchers)
void http

test('the types reach a user', async () => {
  const gateway: Mock<Gateway> = mock<Gateway>('gateway')
  const real: Gateway = gateway
  gateway.charge.expects(5, partial({ last4: '4242' })).resolves('ch_1')
  gateway.charge.when(expect.any(Number), expect.objectContaining({ brand: 'visa' })).resolves('ch_2')
  gateway.charge.when(anyArgs).rejects(new Error('declined'))
  const refund: Double<Gateway['refund']> = stub(fake<Gateway>('other'), 'refund')

  // @ts-expect-error: no such method
  stub(real, 'capture')
  // @ts-expect-error: the wrong argument
  gateway.refund.expects(5)
  // @ts-expect-error: the wrong answer
  gateway.charge.resolves(5)

  expect([resolved(gateway.charge), call(refund, 'ch_1')]).toHaveBeenCalledInOrder({ exact: true })
  expect(refund).not.toHaveBeenCalledWithSequence([['ch_1']])
  expect(refund).toHaveBeenCalledWith('ch_1')
  await expect(async () => {}).toChangeValue(async () => 1, { by: 1 })
  await expect(Promise.resolve([refund])).resolves.toHaveBeenCalledInOrder()

  // @ts-expect-error: no such option
  expect([refund]).toHaveBeenCalledInOrder({ strict: true })
  // @ts-expect-error: each call is a list of arguments
  expect(refund).toHaveBeenCalledWithSequence(['ch_1'])
})

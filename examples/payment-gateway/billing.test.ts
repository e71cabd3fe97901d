import { inOrder, mock } from 'callbook'
import { charge, type Gateway } from './billing'

test('authorises, then captures', async () => {
  const gateway = mock<Gateway>('gateway')
  inOrder(
    gateway.authorize.expects(100).resolves('auth_1'),
    gateway.capture.expects('auth_1').resolves({ receipt: 'r_1' }),
  )

  await charge(gateway, 100)
})

test('cancels the authorisation when the capture fails', async () => {
  const gateway = mock<Gateway>('gateway')
  gateway.authorize.resolves('auth_1')
  gateway.capture.rejects(new Error('declined'))
  gateway.cancel.expects('auth_1').resolves()

  expect(await charge(gateway, 100)).toBeUndefined()
})

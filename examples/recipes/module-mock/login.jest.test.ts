import type { Double } from 'callbook'
import { sendCode } from './login'
import { sendSms } from './sms'

// A factory may first run inside a test. fileScope gives its doubles to the whole file.
jest.mock('./sms', () => {
  const { fileScope, stub } = jest.requireActual<typeof import('callbook')>('callbook')
  return fileScope(() => ({ sendSms: stub('sendSms') }))
})

const send = sendSms as Double<typeof sendSms>

test('the module gets answers and expectations like any double', async () => {
  send.expects('+15550100', 'Your code is 1234').resolves('sms_1')

  expect(await sendCode('+15550100', 1234)).toBe('sms_1')
})

test('the next test finds it with no calls and no answers', async () => {
  expect(sendSms).not.toHaveBeenCalled()

  expect(await sendCode('+15550100', 1234)).toBeUndefined()
})

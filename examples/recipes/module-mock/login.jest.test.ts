import { mocked } from 'callbook'
import { sendCode } from './login'
import { sendSms } from './sms'

jest.mock('./sms')

test('the module gets answers and expectations like any double', async () => {
  mocked(sendSms).expects('+15550100', 'Your code is 1234').resolves('sms_1')

  expect(await sendCode('+15550100', 1234)).toBe('sms_1')
})

test('the next test finds it with no calls and no answers', async () => {
  expect(mocked(sendSms)).not.toHaveBeenCalled()

  expect(await sendCode('+15550100', 1234)).toBeUndefined()
})

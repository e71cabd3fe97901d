import { stub, stubAll } from 'callbook'
import { Email, notify, Push, Sms } from './notifications'

const kim = { email: 'kim@example.com', phone: '+15550100', devices: ['phone', 'tablet'] }

describe('with three stubs', () => {
  beforeEach(() => {
    stub(Sms, 'send')
    stub(Email, 'send')
    stub(Push, 'send')
  })

  test('uses every channel', () => {
    notify(kim, 'Shipped')
    expect([Sms.send, Email.send, Push.send]).toHaveBeenCalledInOrder()
    expect(Push.send).toHaveBeenCalledWithSequence([
      ['phone', 'Shipped'],
      ['tablet', 'Shipped'],
    ])
  })

  test('sends no SMS without a number', () => {
    notify({ ...kim, phone: undefined }, 'Shipped')
    expect(Sms.send).not.toHaveBeenCalled()
  })
})

describe('with the same through stubAll', () => {
  beforeEach(() => {
    stubAll(
      [Sms, 'send', 'sms-1'],
      [Email, 'send', 'mail-1'],
      [Push, 'send', (device: string) => `push-${device}`],
    )
  })

  test('gives the ids of the messages', () => {
    expect(notify(kim, 'Shipped')).toEqual(['sms-1', 'mail-1', 'push-phone', 'push-tablet'])
  })
})

test('a later test gets the real methods, with no afterEach', () => {
  expect(() => notify(kim, 'Shipped')).toThrow('SMS is not configured')
})

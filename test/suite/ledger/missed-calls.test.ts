import { configure, mock, scope, spy, stub, verify } from 'callbook'
import { failureOf, swallow } from '../support'

describe('code that has kept an ended double', () => {
  function keep() {
    const sms = { send() {} }
    return { sms, kept: scope(() => spy(sms, 'send')) }
  }

  test('makes the one that took its place refuse to be read', () => {
    configure({ lateCalls: 'ignore' })
    const { sms, kept } = keep()
    spy(sms, 'send')
    expect(sms.send).not.toHaveBeenCalled()
    kept()
    expect(() => expect(sms.send).not.toHaveBeenCalled()).toThrow('The code has kept the sms.send')
  })

  test('does not get past its expectations', () => {
    const { sms, kept } = keep()
    const message = failureOf(() => {
      spy(sms, 'send').expects().never()
      swallow(kept)
    })
    expect(message).toContain('The code has kept that double')
  })
})

describe('a violation that verify() has thrown', () => {
  test('gets a warning if a poll has caught it', () => {
    const warn = stub(console, 'warn')
    swallow(mock<any>('gateway').refund)
    for (let round = 0; round < 3; round++) swallow(() => verify())
    expect(warn).toHaveBeenCalledWithSequence([[expect.stringMatching(/being polled[^]*gateway.refund/)]])
  })

  test('gets none if the test asserts on it and verifies again', () => {
    const warn = stub(console, 'warn')
    swallow(mock<any>('gateway').refund)
    expect(() => verify()).toThrow('Unexpected call')
    verify()
    expect(warn).not.toHaveBeenCalled()
  })
})

import { calls } from 'callbook'

jest.mock('./mailer', () => {
  const { fileScope, stub } = jest.requireActual<typeof import('callbook')>('callbook')
  return fileScope(() => ({
    send: stub<() => string>('send').returns('first', { times: 1 }).returns('later'),
  }))
})

// Whichever of these runs first loads the module, and with it runs the factory.
test.each([1, 2])('a double from a module mock serves every test afresh: %i', () => {
  const { send } = require('./mailer')
  expect(calls()).toEqual([])
  expect([send('kim'), send('kim')]).toEqual(['first', 'later'])
  expect(send).toHaveBeenCalledTimes(2)
})

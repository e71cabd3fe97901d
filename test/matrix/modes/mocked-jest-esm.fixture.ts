import { testMocked } from './mocked'

// Jest has no automock for an ES module.
jest.unstable_mockModule('./shop', () => {
  const Client = jest.fn()
  Client.prototype.close = jest.fn()
  return { charge: jest.fn(), Client, api: Object.assign(jest.fn(), { get: jest.fn() }) }
})
jest.unstable_mockModule('./mailer', () => ({ send: jest.fn() }))

testMocked(await import('./shop'), await import('./mailer'))

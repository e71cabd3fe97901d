import { handMadeShop, testMocked } from './mocked'

// Jest has no automock for an ES module.
jest.unstable_mockModule('./shop', () => handMadeShop(jest))
jest.unstable_mockModule('./mailer', () => ({ send: jest.fn() }))

testMocked(await import('./shop'), await import('./mailer'))

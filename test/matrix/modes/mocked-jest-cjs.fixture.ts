import { testMocked } from './mocked'

jest.mock('./shop')
jest.mock('./mailer', () => ({ send: jest.fn() }))

testMocked(require('./shop'), require('./mailer'))

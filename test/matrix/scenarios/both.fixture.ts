import { calls, mock, stub } from 'callbook'

const rates = { of: () => 'real' }
const realOf = rates.of
const gateway = mock<{ charge(amount: number): void }>('gateway')
const failing = test.failing ?? (test as any).fails
const stubRates = () => void stub(rates, 'of').returns('stubbed')
const isRestored = () => describe('then', () => test('it is restored', () => expect(rates.of).toBe(realOf)))
const boom = () => Promise.reject(new Error('boom'))

let atEndOfTest = () => {}
afterEach(() => {
  const action = atEndOfTest
  atEndOfTest = () => {}
  action()
})

describe('verdicts', () => {
  test('an unmet expectation [fails only: gateway.charge(1)]', () => void gateway.charge.expects(1))

  test('a swallowed violation [fails only: caught by the code under test]', async () => {
    await (async () => gateway.charge(2))().catch(() => {})
  })

  test('a violation that escapes is shown once [fails only: gateway.charge(3)]', () => gateway.charge(3))

  test('its own error, and nothing on top [fails only: boom]', () => (gateway.charge.expects(4), boom()))

  test("the file's afterEach may meet an expectation", () => {
    gateway.charge.expects(5)
    atEndOfTest = () => gateway.charge(5)
  })

  failing(
    'one that is meant to fail, and does so by an unmet expectation',
    () => void gateway.charge.expects(6),
  )

  failing('one that is meant to fail, but meets its expectation [fails: to fail]', () => {
    gateway.charge.expects(7)
    gateway.charge(7)
  })

  test('a timeout [fails only: 20]', () => (stubRates(), new Promise(() => {})), 20)
  isRestored()
})

describe('a beforeAll stub', () => {
  describe('inside', () => {
    beforeAll(stubRates)
    afterAll(() => expect(rates.of()).toBe('stubbed'))

    test('may be overridden', () => {
      stub(rates, 'of').returns('overridden')
      expect(rates.of()).toBe('overridden')
    })
    describe('deeper', () => {
      test('is as it was, with no calls', () => {
        expect(calls()).toEqual([])
        expect(rates.of()).toBe('stubbed')
      })
    })
  })
  isRestored()
})

describe('a describe body', () => {
  stubRates()
  test('patches for its own tests', () => expect(rates.of()).toBe('stubbed'))
})
isRestored()

describe('a throwing beforeEach', () => {
  beforeEach(() => (stubRates(), boom()))
  test('fails the test [fails only: boom]', () => {})
})
isRestored()

describe('a throwing afterEach', () => {
  afterEach(boom)
  test('fails the test [fails only: boom]', stubRates)
})
isRestored()

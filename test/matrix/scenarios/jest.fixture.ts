import { calls, mock, stub } from 'callbook'

const rates = { of: () => 'real' }
const gateway = mock<{ charge(amount: number): void }>('gateway')

jest.retryTimes(2)

let attempts = 0
test('each attempt starts clean', () => {
  expect([rates.of(), calls()]).toEqual(['real', []])
  stub(rates, 'of').returns('stubbed')
  rates.of()
  gateway.charge.expects(1)
  if (++attempts === 3) gateway.charge(1)
})

test('no attempt meets it [fails only: gateway.charge(2)]', () => void gateway.charge.expects(2))

test.failing('a generator that is meant to fail, and does so by an unmet expectation', function* () {
  yield Promise.resolve()
  gateway.charge.expects(3)
} as never)

test.failing('the same with done', (done) => {
  gateway.charge.expects(4)
  setTimeout(done)
})

test("the runner's restoreAllMocks ends no scope", async () => {
  stub(rates, 'of').returns('stubbed')
  jest.restoreAllMocks()
  await new Promise((resolve) => setTimeout(resolve))
  expect(rates.of()).toBe('stubbed')
})

if (require('jest/package.json').version.startsWith('30.5.')) {
  describe('a describe that is retried as a whole', () => {
    jest.retryTimes(1, { entireDescribe: true } as never)
    let rounds = 0
    beforeAll(() => {
      expect(rates.of()).toBe('real')
      stub(rates, 'of').returns(`round ${++rounds}`)
    })
    test('has a new scope each time', () => expect(rates.of()).toBe('round 2'))
  })
}

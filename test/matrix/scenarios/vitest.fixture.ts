import * as vitest from 'vitest'
import { calls, mock, stub, timeline } from 'callbook'

const { beforeAll, beforeEach, describe, expect, test, aroundEach } = vitest
const rates = { of: () => 'real' }
const gateway = mock<{ charge(amount: number): void }>('gateway')

const withRates = test.extend<{ stubbed: void; account: string }>({
  stubbed: [
    async ({ task }, use) => {
      stub(rates, 'of').returns(task.name)
      await use()
      expect(rates.of()).toBe(task.name)
    },
    { auto: true },
  ],
  account: async ({ task }, use) => {
    gateway.charge.expects(1)
    await use(task.name)
    if (!task.name.includes('fails')) gateway.charge(1)
  },
})

describe('fixtures', () => {
  withRates('an automatic one is in the scope', ({ task }) => expect(rates.of()).toBe(task.name))
  test('and is restored with it', () => expect(rates.of()).toBe('real'))
  withRates('teardown may meet an expectation', ({ account }) => void account)
  withRates('or leave it unmet [fails only: gateway.charge(1)]', ({ account }) => void account)
})

describe('clean-ups', () => {
  beforeAll(() => {
    stub(rates, 'of').returns('stubbed')
    return () => expect(rates.of()).toBe('stubbed')
  })
  beforeEach(() => {
    gateway.charge.expects(2)
    return () => gateway.charge(2)
  })
  test('are in the scope', ({ onTestFinished }) => {
    gateway.charge.expects(3)
    onTestFinished(() => gateway.charge(3))
  })
})

describe('onTestFailed', () => {
  let heard: string | undefined
  let seen: string | undefined
  test('is set [fails only: gateway.charge(4)]', ({ onTestFailed }) => {
    onTestFailed(({ task }) => {
      heard = task.result!.errors![0].message
      seen = timeline()
    })
    gateway.charge.expects(4)
    stub<() => void>('ping')()
  })
  test('heard of the unmet expectation', () => expect(heard).toContain('gateway.charge(4)'))
  if (aroundEach) test('could still read the ledger', () => expect(seen).toContain('ping()'))
})

if (aroundEach) {
  describe("a user's aroundEach", () => {
    aroundEach(async (runTest, { task }) => {
      gateway.charge.expects(5)
      await runTest()
      if (!task.name.includes('fails')) gateway.charge(5)
    })
    test('may meet an expectation', () => {})
    test('or leave it unmet [fails only: gateway.charge(5)]', () => {})
  })
}

let attempts = 0
test('each attempt starts clean', { retry: 2 }, () => {
  expect([rates.of(), calls()]).toEqual(['real', []])
  stub(rates, 'of').returns('stubbed')
  rates.of()
  gateway.charge.expects(6)
  if (++attempts === 3) gateway.charge(6)
})

let tries = 0
test('an earlier error hides no unmet expectation [fails: gateway.charge(7)]', { retry: 1 }, () => {
  if (++tries === 1) throw new Error('first attempt')
  gateway.charge.expects(7)
})

test('a test that skips itself is not verified [is skipped]', ({ skip }) => {
  stub(rates, 'of').returns('stubbed')
  gateway.charge.expects(8)
  skip()
})

test('and is restored', () => expect(rates.of()).toBe('real'))

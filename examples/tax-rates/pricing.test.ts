import { stub } from 'callbook'
import { geo, withTax } from './pricing'

beforeEach(() => {
  const rate = stub(geo, 'taxRate').returns(0.06)
  rate.when('90210').returns(0.095).when('10001').returns(0.08875)
})

test.each([
  ['90210', 10_950],
  ['10001', 10_888],
  ['48201', 10_600],
])('100 dollars in %s come to %i cents', (postcode, cents) => {
  expect(withTax(10_000, postcode)).toBe(cents)
})

test('a rule can match a pattern, and compute its answer', () => {
  stub(geo, 'taxRate')
    .when(expect.stringMatching(/^97/))
    .does((postcode) => (postcode === '97520' ? 0.05 : 0))

  expect(['97201', '97520', '90210'].map((postcode) => withTax(100, postcode))).toEqual([100, 105, 110])
})

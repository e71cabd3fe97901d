import { stub } from 'callbook'

const rates = { of: () => 'real' }

describe('around [the file fails: boom]', () => {
  afterAll(() => expect(rates.of()).toBe('real'))
  describe('a throwing afterAll', () => {
    beforeAll(() => void stub(rates, 'of').returns('stubbed'))
    afterAll(() => Promise.reject(new Error('boom')))
    test('has its stub', () => expect(rates.of()).toBe('stubbed'))
  })
  describe('then', () => test('it is restored', () => expect(rates.of()).toBe('real')))

  describe('a throwing beforeAll', () => {
    beforeAll(() => void stub(rates, 'of').returns('stubbed'))
    beforeAll(() => Promise.reject(new Error('boom')))
    test('stops the test [does not pass]', () => {})
  })
  describe('and then', () => test('it is restored', () => expect(rates.of()).toBe('real')))

  describe('a patch in the body, and a throwing afterAll', () => {
    stub(rates, 'of').returns('stubbed')
    afterAll(() => Promise.reject(new Error('boom')))
    test('has its stub too', () => expect(rates.of()).toBe('stubbed'))
  })
  describe('at last', () => test('it is restored', () => expect(rates.of()).toBe('real')))
})

import { calls, clock, configure, fake, replace, scope, spy, stub } from 'callbook'
import { failureOf, textOf } from '../support'

const api = { get: () => 'real', list: () => 'real', limit: 1, size: 1 }
const read = () => [api.get(), api.limit]
const REAL = ['real', 1]

const rate = stub<(currency: string) => number>('rate').returns(1)
const users = fake<any>('users')
const list = stub(api, 'list').returns('file')
const size = replace(api, 'size', 2)
beforeAll(() => void rate.when('CHF').returns(3))

function refusalOf(declare: () => unknown) {
  try {
    return declare()
  } catch (error) {
    return textOf(error)
  }
}

function isUntouched(title: string) {
  describe(title, () => {
    const inBody = [...read(), api.list(), rate('EUR')]
    test('sees none of it, in its body or its tests', () => {
      expect([inBody, [...read(), api.list(), rate('EUR')]]).toEqual(Array(2).fill([...REAL, 'file', 1]))
      expect([users.find(), api.size]).toEqual([undefined, 2])
      expect(() => scope(() => void stub('idle'))).not.toThrow()
    })
  })
}

isUntouched('an earlier describe')

describe('a patch in a describe body', () => {
  const get = stub(api, 'get').returns('once', { times: 1 }).returns('outer')
  const limit = replace(api, 'limit', 2)
  const inBody = read()

  test('is in place for the rest of the body', () => expect(inBody).toEqual(['once', 2]))

  test.each([1, 2])('is fresh in each test (%i)', () => {
    expect(calls(get)).toEqual([])
    expect([...read(), api.get()]).toEqual(['once', 2, 'outer'])
    get.returns('this test')
    limit.restore()
    api.get = () => 'overwritten'
    expect(api.limit).toBe(1)
  })

  describe('nested', () => {
    const inherited = read()
    stub(api, 'get').returns('inner')
    replace(api, 'limit', 3)
    test("covers the outer one's", () => {
      expect(inherited).toEqual(['outer', 2])
      expect([api.get(), ...read()]).toEqual(['once', 'inner', 3])
    })
  })

  describe('nested, and restoring', () => {
    get.restore()
    limit.restore()
    const restored = read()
    test('has the real thing', () => expect([restored, read()]).toEqual([REAL, REAL]))
  })

  describe('nested, with nothing of its own', () => {
    const inherited = read()
    test("has the outer one's", () =>
      expect([inherited, read()]).toEqual([
        ['outer', 2],
        ['once', 2],
      ]))
  })
})

describe('a patch that the body has restored', () => {
  size.restore()
  stub(api, 'get').restore()
  replace(api, 'limit', 2).restore()
  list.restore()
  test('stays restored', () => expect([...read(), api.list(), api.size]).toEqual([...REAL, 'real', 1]))
})

describe("a nested body under the outer describe's beforeAll", () => {
  beforeAll(() => void stub(api, 'get').returns('beforeAll'))
  describe('inside', () => {
    replace(api, 'limit', 4)
    test('sees both', () => expect(read()).toEqual(['beforeAll', 4]))
  })
})

describe('answers and settings in a describe body', () => {
  rate.when('EUR').returns(2)
  users.find.returns('kim')
  configure({ unusedStubs: 'fail' })

  test('hold for its tests, beside those from an outer beforeAll', () => {
    expect([rate('EUR'), rate('CHF'), rate('USD'), users.find()]).toEqual([2, 3, 1, 'kim'])
    expect(failureOf(() => stub('idle'))).toContain('Unused stub: idle')
  })
})

describe.skip('a skipped describe', () => {
  stub(api, 'get')
  replace(api, 'limit', 5)
  test('never runs', () => {})
})

let madeInBody: () => string

describe('a free-standing double', () => {
  spy(api, 'get')
  madeInBody = stub<() => string>('free').returns('free')
  test('works in its describe', () => expect(madeInBody()).toBe('free'))
})

describe('what cannot be paused', () => {
  const refusal = refusalOf(() => clock.freeze(0))
  test('is refused, and pointed to beforeEach', () =>
    expect(refusal).toMatch(/in a describe body.*\nMove it into beforeEach/))
})

isUntouched('a later describe')

test("a free-standing double from a describe body is still the file's", () =>
  expect(madeInBody()).toBe('free'))

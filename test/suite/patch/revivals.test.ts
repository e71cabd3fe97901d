import { replace, scope, spy, stub, stubEnv } from 'callbook'
import sinon from 'sinon'
import { runner } from '../support'

const real = () => 'real'
const other = () => 'other'

function coverWithSinon(api: any) {
  const theirs = sinon.stub(api, 'get')
  return () => theirs.restore()
}

describe.each<[string, (api: any) => unknown, (api: any) => () => unknown]>([
  ["sinon's stub over our stub", (api) => stub(api, 'get'), coverWithSinon],
  ["sinon's stub over replace", (api) => replace(api, 'get', other), coverWithSinon],
  [
    "the runner's spy over replace",
    (api) => replace(api, 'get', other),
    (api) => {
      const theirs = runner.spyOn(api, 'get')
      return () => theirs.mockRestore()
    },
  ],
  [
    'an assignment over our stub',
    (api) => stub(api, 'get'),
    (api) => {
      const saved = api.get
      api.get = () => 'by hand'
      return () => (api.get = saved)
    },
  ],
])('an ended patch does not come back with the late undoing of %s', (_name, patch, cover) => {
  describe('in afterAll', () => {
    const api = { get: real }
    describe('earlier', () => {
      let undo: (() => unknown) | undefined
      afterAll(() => void undo?.())
      test('covers it', () => {
        patch(api)
        undo = cover(api)
        expect(api.get).not.toBe(real)
      })
    })
    test('leaves the real thing', () => expect(api.get).toBe(real))
  })

  describe("in the next test's beforeEach", () => {
    const api = { get: real }
    let undo: (() => unknown) | undefined
    beforeEach(() => void undo?.())
    test.each([1, 2, 3])('leaves the real thing for test %i', () => {
      expect(api.get).toBe(real)
      patch(api)
      undo = cover(api)
    })
  })

  test('just before a new spy, and after the patch beneath has ended too', () => {
    const api = { get: real }
    const undo = scope(() => {
      replace(api, 'get', () => 'outer')
      return scope(() => (patch(api), cover(api)))
    })
    undo()
    expect(spy(api, 'get')()).toBe('real')
  })
})

test('a value that replace once set can be set again, by replace or by hand', () => {
  const api = { get: real }
  scope(() => (replace(api, 'get', other), runner.spyOn(api, 'get')))
  scope(() => {
    replace(api, 'get', other)
    expect(scope(() => api.get)).toBe(other)
  })
  api.get = other
  expect(scope(() => api.get)).toBe(other)
})

describe('stubEnv and a copy of process.env that is assigned back', () => {
  let original: typeof process.env
  beforeAll(() => void (original = process.env))
  afterAll(() => void (process.env = original))

  describe('after it was taken under stubEnv', () => {
    let saved: typeof original
    beforeEach(() => {
      stubEnv({ CALLBOOK_COPIED: 'yes' })
      saved = { ...process.env }
    })
    afterEach(() => void (process.env = saved))
    test('has the variable', () => expect(saved.CALLBOOK_COPIED).toBe('yes'))
  })

  test('does not keep it', () => expect(process.env.CALLBOOK_COPIED).toBeUndefined())
})

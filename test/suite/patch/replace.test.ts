import { replace, scope, stubEnv } from 'callbook'
import { failureOf } from '../support'

describe('replace', () => {
  test('twice gives the first value back, in whichever order the handles are restored', () => {
    const config = { limit: 1 }
    scope(() => {
      const first = replace(config, 'limit', 2)
      replace(config, 'limit', 3)
      first.restore()
      expect(config.limit).toBe(3)
    })
    expect(config.limit).toBe(1)
  })

  test('adds a global, and takes it away again', () => {
    scope(() => {
      replace(globalThis, 'BUILD_ID', 'abc')
      expect((globalThis as any).BUILD_ID).toBe('abc')
    })
    expect('BUILD_ID' in globalThis).toBe(false)
  })

  test('sets a read-only constant and an accessor, running neither half', () => {
    const fail = () => {
      throw new Error('ran')
    }
    const target = Object.defineProperties({} as { a: number; b: number }, {
      a: { value: 1, configurable: true },
      b: { get: fail, set: fail, configurable: true },
    })
    const before = Object.getOwnPropertyDescriptors(target)
    scope(() => {
      replace(target, 'a', 2)
      replace(target, 'b', 3)
      expect([target.a, target.b]).toEqual([2, 3])
    })
    expect(Object.getOwnPropertyDescriptors(target)).toEqual(before)
  })

  test("an inner scope's restore of an outer value ends with that scope", () => {
    const config = { limit: 1 }
    const handle = replace(config, 'limit', 2)
    scope(() => {
      handle.restore()
      handle.restore()
      expect(config.limit).toBe(1)
    })
    expect(config.limit).toBe(2)
  })

  test('refuses what cannot be changed', () => {
    expect(failureOf(() => replace(Object.freeze({ a: 1 }), 'a', 2 as never))).toContain(
      'the object is frozen',
    )
    expect(failureOf(() => replace(Math, 'PI', 3))).toContain(
      'Cannot replace Math.PI: the property is not configurable',
    )
    expect(failureOf(() => replace(new Proxy({ a: 1 }, { get: () => 1 }), 'a', 2))).toContain(
      'proxy that ignores the change',
    )
    expect(failureOf(() => replace([1], 'length', 0))).toContain('Replace the whole array instead')
    expect(failureOf(() => replace(null as never, 'a', 2 as never))).toContain('the target must be an object')
  })
})

describe('stubEnv', () => {
  const env = globalThis.process?.env
  const withEnv = env ? test : test.skip

  withEnv('sets and unsets; what was missing is absent afterwards, not "undefined"', () => {
    stubEnv({ CALLBOOK_PRESENT: 'first' })
    scope(() => {
      stubEnv({ CALLBOOK_PRESENT: undefined, CALLBOOK_MISSING: 'set' })
      expect(['CALLBOOK_PRESENT' in env, env.CALLBOOK_MISSING]).toEqual([false, 'set'])
    })
    expect([env.CALLBOOK_PRESENT, 'CALLBOOK_MISSING' in env]).toEqual(['first', false])
  })

  withEnv('is what replace does on process.env', () => {
    stubEnv({ CALLBOOK_A: '1' })
    const handle = replace(env, 'CALLBOOK_A', undefined)
    expect('CALLBOOK_A' in env).toBe(false)
    handle.restore()
    expect(env.CALLBOOK_A).toBe('1')
  })

  withEnv('sets nothing when one is bad', () => {
    expect(() => stubEnv({ CALLBOOK_A: '1', CALLBOOK_PORT: 80 as never })).toThrow(
      'CALLBOOK_PORT must be a string, or undefined',
    )
    expect(() => stubEnv({ 'A=B': '1' })).toThrow('a name must be free of "="')
    expect(() => stubEnv('A' as never)).toThrow("an object such as { NAME: 'value' }")
    expect('CALLBOOK_A' in env).toBe(false)
  })

  withEnv('says so where there is no process.env', () => {
    const message = failureOf(() => {
      replace(process, 'env', undefined as never)
      stubEnv({ A: '1' })
    })
    expect(message).toContain('needs process.env, and there is none here')
  })
})

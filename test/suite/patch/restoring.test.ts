import { calls, mock, replace, scope, spy, stub } from 'callbook'
import { failureOf, runner } from '../support'

const descriptors = Object.getOwnPropertyDescriptors

describe('restoring is exact', () => {
  test('an inherited method leaves no own property, so later changes to the parent show', () => {
    const parent = { greet: () => 'old' }
    const child = Object.create(parent)
    scope(() => stub(child, 'greet'))
    parent.greet = () => 'new'
    expect([Reflect.ownKeys(child), child.greet()]).toEqual([[], 'new'])
  })

  test.each([
    { writable: false, enumerable: false, configurable: true },
    { writable: true, enumerable: true, configurable: false },
  ])('the descriptor %j comes back', (flags) => {
    const target = Object.defineProperty({} as { run(): number }, 'run', { value: () => 1, ...flags })
    const before = descriptors(target)
    scope(() => expect(stub(target, 'run')).toBe(target.run))
    expect(descriptors(target)).toEqual(before)
  })

  test.each([
    ['get', 'set'],
    ['set', 'get'],
  ] as const)('the %s half restores before the %s half, and neither runs', (first, second) => {
    const fail = () => {
      throw new Error('the real accessor ran')
    }
    const target = Object.defineProperty({} as { value: number }, 'value', {
      get: fail,
      set: () => fail(),
      configurable: true,
    })
    const real = descriptors(target).value
    const doubles = { get: stub(target, 'value', 'get'), set: stub(target, 'value', 'set') }
    doubles[first].restore()
    expect(descriptors(target).value[first]).toBe(real[first])
    expect(descriptors(target).value[second]).toBe(doubles[second])
    doubles[second].restore()
    expect(descriptors(target).value).toEqual(real)
  })

  test('also when the test has overwritten or deleted the double', () => {
    const target: { a(): number; b?(): number } = { a: () => 1, b: () => 2 }
    const before = descriptors(target)
    scope(() => {
      stub(target, 'a')
      stub(target, 'b')
      target.a = () => 3
      delete target.b
    })
    expect(descriptors(target)).toEqual(before)
  })

  test('a method that a proxy makes on demand works again afterwards', () => {
    const client = new Proxy({} as { find(): string }, {
      get: (target, key) => Reflect.get(target, key) ?? (() => `real ${String(key)}`),
    })
    scope(() => {
      stub(client, 'find').returns('stubbed')
      expect(client.find()).toBe('stubbed')
    })
    expect([client.find(), Reflect.ownKeys(client)]).toEqual(['real find', []])
  })

  test('so does one of a proxy that remembers having been written to', () => {
    const written = new Set<PropertyKey>()
    const client = new Proxy({} as { find(): string }, {
      get: (target, key) => (written.has(key) ? Reflect.get(target, key) : () => 'real'),
      defineProperty: (target, key, descriptor) => (
        written.add(key),
        Reflect.defineProperty(target, key, descriptor)
      ),
    })
    scope(() => stub(client, 'find'))
    expect(client.find()).toBe('real')
  })

  test('a proxy that ignores the patch is refused, and left as it was', () => {
    const inner = {}
    const client = new Proxy(inner as { find(): string }, {
      get: (_, key) => (key === 'find' ? () => 'real' : undefined),
    })
    expect(() => stub(client, 'find')).toThrow('is a proxy that ignores the change')
    expect(Reflect.ownKeys(inner)).toEqual([])
  })

  test('a proxy that throws is refused with its reason', () => {
    const refuse = () => {
      throw new Error('read only')
    }
    expect(() => stub(new Proxy({ find() {} }, { defineProperty: refuse }), 'find')).toThrow(
      'the object refused (read only)',
    )
  })

  test('one restore that fails stops no other, and is named', () => {
    class Frozen {
      static run() {}
    }
    const [first, last] = [{ run() {} }, { run() {} }]
    const real = [first.run, last.run]
    const message = failureOf(() => {
      stub(first, 'run')
      stub(Frozen, 'run')
      stub(last, 'run')
      Object.freeze(Frozen)
    })
    expect(message).toContain('Could not restore Frozen.run: its object has been frozen since')
    expect([first.run, last.run]).toEqual(real)
  })

  test.each([
    [
      'a module namespace',
      { [Symbol.toStringTag]: { value: 'Module' } },
      'an ES module namespace is read-only',
    ],
    ['a compiled module', { __esModule: { value: true } }, 'the compiler made this module export read-only'],
  ])("an export of %s points to the runner's module mock", (_, marks, cause) => {
    const module = Object.defineProperties({} as { run(): void }, { ...marks, run: { get: () => () => {} } })
    expect(failureOf(() => stub(module, 'run'))).toMatch(
      new RegExp(`${cause}.\\nMock the module with (jest|vi).mock.* with mocked\\(fn\\)`),
    )
  })

  test('the copy that a compiler makes for import * as points to the default import', () => {
    const real = { readFile() {} }
    const copy = Object.defineProperties({} as typeof real, {
      readFile: { enumerable: true, get: () => real.readFile },
      default: { enumerable: true, value: real },
    })
    expect(failureOf(() => stub(copy, 'readFile'))).toContain('Patch the default import instead')
  })
})

describe('restore() and using', () => {
  test('give the real method back at once, and keep the calls', () => {
    const target = { run: () => 'real' }
    const real = target.run
    const double = stub(target, 'run').returns('stubbed')
    target.run()
    double.restore()
    double.restore()
    expect(target.run).toBe(real)
    expect(double()).toBe('real')
    expect(double).toHaveBeenCalledTimes(1)
    expect(() => double.returns('lost')).toThrow('has been restored. Stub it again first')
    expect(stub(target, 'run')).not.toBe(double)
  })

  test('work through using', () => {
    const target = { run: () => 'real', limit: 1 }
    {
      using _double = stub(target, 'run').returns('stubbed')
      using _limit = replace(target, 'limit', 2)
      expect([target.run(), target.limit]).toEqual(['stubbed', 2])
    }
    expect([target.run(), target.limit]).toEqual(['real', 1])
  })

  test('drop the answers of a free-standing double', () => {
    const double = stub().returns(1)
    double.restore()
    expect(double()).toBeUndefined()
  })

  test('do nothing once the scope has ended', () => {
    const target = { run: () => 'real', limit: 1 }
    const [double, handle] = scope(() => [stub(target, 'run'), replace(target, 'limit', 2)] as const)
    stub(target, 'run').returns('newer')
    replace(target, 'limit', 3)
    double.restore()
    double.mockRestore()
    handle.restore()
    expect([target.run(), target.limit]).toEqual(['newer', 3])
  })
})

describe("beside the runner's own patches", () => {
  const realSetTimeout = globalThis.setTimeout
  afterEach(() => void runner.useRealTimers())

  test('fake timers that were withdrawn from beneath a spy are not put back', () => {
    scope(() => {
      runner.useFakeTimers()
      spy(globalThis, 'setTimeout')
      runner.useRealTimers()
    })
    expect(globalThis.setTimeout).toBe(realSetTimeout)
  })

  test('fake timers that are still on are put back, even if the test overwrote the spy', () => {
    runner.useFakeTimers()
    const fake = globalThis.setTimeout
    scope(() => spy(globalThis, 'setTimeout'))
    expect(globalThis.setTimeout).toBe(fake)
    scope(() => {
      spy(globalThis, 'setTimeout')
      globalThis.setTimeout = (() => {}) as never
    })
    expect(globalThis.setTimeout).toBe(fake)
  })

  test('fake timers that went on over a spy stay on, and do not bring it back', () => {
    scope(() => {
      spy(globalThis, 'setTimeout')
      runner.useFakeTimers()
    })
    expect(globalThis.setTimeout).toHaveProperty('clock')
    runner.useRealTimers()
    expect(globalThis.setTimeout).toBe(realSetTimeout)
  })

  test("the runner's spy is put back, unless it has been restored meanwhile", () => {
    const target = { run: () => 'real' }
    const real = target.run
    const native = runner.spyOn(target, 'run')
    scope(() => stub(target, 'run').mockReturnValue('ours')())
    expect(target.run).toBe(native)
    expect(native).not.toHaveBeenCalled()
    scope(() => {
      stub(target, 'run')
      native.mockRestore()
    })
    expect(target.run).toBe(real)
  })

  test.each(['get', 'set'] as const)(
    "the runner's withdrawn getter spy is not put back from beneath our %s",
    (half) => {
      const target = Object.defineProperty({} as { value: string }, 'value', {
        get: () => 'real',
        set() {},
        configurable: true,
      })
      scope(() => {
        const native = runner.spyOn(target, 'value', 'get').mockReturnValue('native')
        stub(target, 'value', half as 'get')
        native.mockRestore()
      })
      expect([target.value, runner.isMockFunction(descriptors(target).value.get)]).toEqual(['real', false])
    },
  )

  test('a native mock is put back when the test has written another over the double', () => {
    const target = { run: runner.fn() }
    const first = target.run
    scope(() => {
      stub(target, 'run')
      target.run = runner.fn()
    })
    expect(target.run).toBe(first)
  })
})

describe('with a built-in stubbed', () => {
  test.each<[string, any, string]>([
    ['Array.prototype.push', Array.prototype, 'push'],
    ['Array.prototype.map', Array.prototype, 'map'],
    ['Array.prototype.pop', Array.prototype, 'pop'],
    ['Map.prototype.get', Map.prototype, 'get'],
    ['WeakMap.prototype.get', WeakMap.prototype, 'get'],
    ['Function.prototype.call', Function.prototype, 'call'],
    ['Date.now', Date, 'now'],
    ['Object.defineProperty', Object, 'defineProperty'],
    ['Object.getOwnPropertyDescriptor', Object, 'getOwnPropertyDescriptor'],
    ['Reflect.apply', Reflect, 'apply'],
    ['Promise.resolve', Promise, 'resolve'],
  ])('%s, the library works and keeps its own calls out of the ledger', (_, target, key) => {
    const real = target[key]
    const service = { run: async (_input: object) => 1 }
    scope(() => {
      stub(target, key)
      stub(service, 'run')
        .when({ a: [1] })
        .resolves(2)
      const gateway = mock<any>('gateway')
      gateway.pay.expects(1)
      service.run({ a: [1] })
      gateway.pay(1)
      target[key]()
    })
    expect(target[key]).toBe(real)
    expect(calls().map(({ name }) => name.replace(/.*[.#]/, ''))).toEqual(['run', 'pay', key])
  })
})

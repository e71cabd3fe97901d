import { anyArgs, calls, scope, spy, spyAll, stub, stubAll } from 'callbook'
import { failureOf } from '../support'

const Sms = { send: (to: string) => `sms to ${to}` }
const Email = { send: (to: string) => `mail to ${to}` }

class User {
  static find(id: number) {
    return id
  }
  name = 'Kim'
  save() {
    return `saved ${this.name}`
  }
  async load() {
    return 'loaded'
  }
  get title() {
    return `Dr ${this.name}`
  }
  set title(title: string) {
    this.name = title
  }
}

describe('stub', () => {
  test('keeps the real method from running, and answers undefined', () => {
    stub(Sms, 'send')
    expect(Sms.send('a')).toBeUndefined()
  })

  test('answers a promise for an async original', async () => {
    stub(User.prototype, 'load')
    await expect(new User().load()).resolves.toBeUndefined()
  })

  test('on a prototype covers instances made before and after', () => {
    const before = new User()
    stub(User.prototype, 'save').returns('stubbed')
    expect([before.save(), new User().save()]).toEqual(['stubbed', 'stubbed'])
    expect(calls()[0].thisArg).toBe(before)
  })

  test('a second time gives the same double, and the newer call decides whether the real one runs', () => {
    const first = stub(Sms, 'send')
    expect(spy(Sms, 'send')).toBe(first)
    expect(Sms.send('a')).toBe('sms to a')
    first.callsThrough()
    expect(stub(Sms, 'send')).toBe(first)
    expect(Sms.send('a')).toBeUndefined()
  })

  test('of a double that was copied to another object leaves the first alone', () => {
    const first = stub(Sms, 'send').returns('first')
    const alias = { send: Sms.send }
    expect(stub(alias, 'send').returns('second')).not.toBe(first)
    expect([Sms.send('a'), alias.send('a')]).toEqual(['first', 'second'])
  })

  test('of a member that holds a free-standing double gives that double', () => {
    const module = { send: stub('send') }
    expect(stub(module, 'send')).toBe(module.send)
  })

  test('reads a compiled export once, and stubs it as a method', () => {
    let reads = 0
    const real = () => 'real'
    const exports = Object.defineProperty({} as { run(): string }, 'run', {
      get: () => (reads++, real),
      configurable: true,
      enumerable: true,
    })
    scope(() => {
      stub(exports, 'run').returns('stubbed')
      expect([exports.run(), exports.run(), Object.keys(exports)]).toEqual(['stubbed', 'stubbed', ['run']])
    })
    expect(reads).toBe(1)
    expect(exports.run).toBe(real)
  })

  test('replaces one half of an accessor', () => {
    const user = new User()
    const setter = stub(user, 'title', 'set')
    user.title = 'Sam'
    expect(user.title).toBe('Dr Kim')
    stub(user, 'title', 'get').returns('Prof')
    expect(user.title).toBe('Prof')
    expect(setter).toHaveBeenCalledWithSequence([['Sam']])
    expect(Object.keys(user)).toEqual(['name'])
  })

  test('takes a symbol as the key', () => {
    const key = Symbol('run')
    const target = { [key]: () => 1 }
    expect(stub(target, key).getMockName()).toBe('[run]')
    expect(target[key]()).toBeUndefined()
  })
})

describe('spy', () => {
  test('runs the real method with its own this, and lets its error through', () => {
    const user = new User()
    spy(user, 'save')
    expect(user.save()).toBe('saved Kim')
    const error = new Error('no')
    const fails = spy(() => {
      throw error
    })
    expect(fails).toThrow(error)
    expect(calls(fails)[0]).toMatchObject({ outcome: 'threw', value: error })
  })

  test('passes on a missing or primitive this as it is', () => {
    const self = spy(function (this: unknown) {
      return this
    })
    expect([self(), self.call(1)]).toStrictEqual([undefined, 1])
  })

  test('on an instance does not bypass a later stub of the prototype', () => {
    const user = new User()
    spy(user, 'save')
    stub(User.prototype, 'save').returns('stubbed')
    expect(user.save()).toBe('stubbed')
  })

  test('over an inherited double still knows that the original is async', async () => {
    spy(User.prototype, 'load')
    const user = new User()
    stub(user, 'load')
    await expect(user.load()).resolves.toBeUndefined()
  })

  test('on accessors runs the real ones', () => {
    const user = new User()
    spy(User.prototype, 'title', 'get')
    spy(User.prototype, 'title', 'set')
    user.title = 'Sam'
    expect(user.title).toBe('Dr Sam')
    expect(calls().map(({ name }) => name)).toEqual(['set User#title', 'get User#title'])
  })

  test('adds nothing to Object.keys or to equality', () => {
    const user = new User()
    spy(user, 'save')
    expect(user).toEqual(new User())
  })
})

describe('a class under a double', () => {
  const createSdk = () => {
    class Base {
      static version = 2
    }
    class Client extends Base {
      static made = 0
      static #secret = 'hidden'
      static secret() {
        return this.#secret
      }
      static create() {
        return new this('made', 1)
      }
      static throws() {
        return 'a static'
      }
      target: unknown
      constructor(
        public key: string,
        public retries: number,
      ) {
        super()
        this.target = new.target
        Client.made++
      }
    }
    return { Client }
  }

  test('keeps its statics, name, length and instanceof', () => {
    const sdk = createSdk()
    const Real = sdk.Client
    spy(sdk, 'Client')
    const client = new sdk.Client('key', 3)
    expect(client).toBeInstanceOf(Real)
    expect(client).toBeInstanceOf(sdk.Client)
    expect(client.target).toBe(Real)
    expect([sdk.Client.name, sdk.Client.length, sdk.Client.made, sdk.Client.version]).toEqual([
      'Client',
      2,
      1,
      2,
    ])
    expect([sdk.Client.secret(), sdk.Client.throws(), sdk.Client.create().key]).toEqual([
      'hidden',
      'a static',
      'made',
    ])
    sdk.Client.made = 10
    expect(Real.made).toBe(10)
  })

  test('can be subclassed', () => {
    const sdk = createSdk()
    const double = spy(sdk, 'Client')
    class Special extends sdk.Client {}
    Special.made = 50
    const special = new Special('key', 1)
    expect(special).toBeInstanceOf(Special)
    expect([special.key, Special.made, sdk.Client.made]).toEqual(['key', 50, 1])
    expect(double.mock.instances[0]).toBe(special)
    expect(() => expect(Special).toHaveBeenCalled()).toThrow()
  })

  test('answers new with what it is told to, or else with a blank instance', () => {
    const sdk = createSdk()
    const Client = stub(sdk, 'Client')
    expect(new sdk.Client('a', 1)).toBeInstanceOf(sdk.Client)
    const client = { key: 'fake' } as never
    Client.returns(client)
    expect(new sdk.Client('a', 1)).toBe(client)
    Client.mockImplementation(
      class {
        key = 'from a class'
      } as never,
    )
    expect(new sdk.Client('a', 1).key).toBe('from a class')
    expect(sdk.Client.made).toBe(0)
  })

  test('shares the statics that it gets later', () => {
    class Config {
      static load() {
        return ((Config as any).cached ??= {})
      }
      static enable() {
        ;(this as any).isOn = true
      }
    }
    const sdk: any = { Config }
    spy(sdk, 'Config')
    sdk.Config.enable()
    expect(sdk.Config.load()).toBe(sdk.Config.cached)
    expect((Config as any).isOn).toBe(true)
  })

  test("a function's own promise form goes through its double", async () => {
    const custom = Symbol.for('nodejs.util.promisify.custom')
    const shell = {
      exec: Object.assign((..._args: unknown[]) => {}, {
        [custom]: async (command: string) => `real ${command}`,
      }),
    }
    const exec = spy(shell, 'exec')
    const promised = shell.exec[custom]
    exec
      .when('git', anyArgs)
      .callsBack([null, 'stubbed'])
      .when('rm', anyArgs)
      .callsBack([new Error('denied')])
    expect([await promised('ls'), await promised('git')]).toEqual(['real ls', 'stubbed'])
    await expect(promised('rm')).rejects.toThrow('denied')
    expect(exec).toHaveBeenCalledTimes(3)
  })
})

describe('spyAll', () => {
  test('spies on own and inherited methods in place, and runs no getter', () => {
    const user = Object.defineProperty(Object.assign(new User(), { own: () => 'own' }), 'trap', {
      get: () => {
        throw new Error('ran')
      },
    })
    expect(spyAll(user)).toBe(user)
    expect([user.save(), user.own()]).toEqual(['saved Kim', 'own'])
    expect(calls(user).map(({ name }) => name)).toEqual(['User#save', 'User#own'])
    expect(user.constructor).toBe(User)
  })

  test('takes the getters of a compiled module for its exports', () => {
    const exports = Object.defineProperties({} as { run(): number }, {
      __esModule: { value: true },
      run: { get: () => () => 1, configurable: true },
    })
    expect(spyAll(exports).run()).toBe(1)
    expect(exports.run).toHaveBeenCalledTimes(1)
  })

  test('takes symbols too, and leaves a stub a stub', () => {
    const key = Symbol('run')
    const target = { [key]: () => 'real', send: () => 'sent' }
    stub(target, 'send')
    spyAll(target)
    expect([target[key](), target.send(), calls(target).length]).toEqual(['real', undefined, 2])
  })

  test('patches all or none', () => {
    const first = () => 1
    const target = Object.defineProperty({ first }, 'second', { value: () => 2 })
    expect(() => spyAll(target)).toThrow('not configurable')
    expect(target.first).toBe(first)
  })
})

describe('stubAll', () => {
  test('returns the doubles, with a value or a function as the answer', () => {
    const [sms, email, find] = stubAll(
      [Sms, 'send'],
      [Email, 'send', (to: string) => `to ${to}`],
      [User, 'find', 7],
    )
    expect([Sms.send('a'), Email.send('b'), User.find(1)]).toEqual([undefined, 'to b', 7])
    expect([sms, email, find]).toHaveBeenCalledInOrder()
  })

  test('changes nothing when one fails, not even a double that was there', () => {
    const real = Email.send
    spy(Sms, 'send')
    expect(() => stubAll([Sms, 'send', 'x'], [Email, 'send'], [User, 'fnid'] as never)).toThrow(
      'Did you mean "find"?',
    )
    expect(Email.send).toBe(real)
    expect(Sms.send('a')).toBe('sms to a')
  })
})

describe('names', () => {
  test('come from the class', () => {
    const doubles = [
      stub(User, 'find'),
      stub(User.prototype, 'save'),
      stub(new User(), 'load'),
      spy(Math, 'hypot'),
      spy(globalThis, 'atob'),
    ]
    expect(doubles.map((double) => double.getMockName())).toEqual([
      'User.find',
      'User#save',
      'User#load',
      'Math.hypot',
      'atob',
    ])
  })

  test('of free-standing doubles are given, or those of their functions', () => {
    const doubles = [stub(), stub('send'), spy(function total() {}), spy(() => {}), stub().named('renamed')]
    expect(doubles.map((double) => double.getMockName())).toEqual(['stub', 'send', 'total', 'spy', 'renamed'])
  })

  test('hold for the calls made before the renaming', () => {
    const double = stub()
    double()
    double.named('later')
    expect(calls()[0].name).toBe('later')
  })
})

describe('bad input names the cause and the way out', () => {
  const data = {
    limit: 3,
    get size() {
      return 1
    },
    get broken(): number {
      throw new Error('no')
    },
  }
  test.each<[string, () => unknown, RegExp]>([
    [
      'a misspelt key',
      () => stub(Sms, 'snd' as never),
      /Cannot stub .*snd: there is no such member. Did you mean "send"\?/,
    ],
    [
      'a missing key',
      () => spy(Sms, 'somethingElse' as never),
      /Cannot spy on .*use replace\(target, key, stub\(\)\)/,
    ],
    [
      'an instance method on the class',
      () => stub(User, 'save' as never),
      /Pass User.prototype as the target/,
    ],
    ['a data property', () => stub(data, 'limit' as never), /it is 3, not a function. Use replace\(/],
    ['a getter', () => stub(data, 'size' as never), /it is an accessor.*stub\(target, "size", 'get'\)/],
    [
      'a getter that throws',
      () => spy(data, 'broken' as never),
      /it is an accessor.*spy\(target, "broken", 'get'\)/,
    ],
    ['a getter on a prototype', () => stub(User.prototype, 'title' as never), /it is an accessor/],
    ['a missing setter', () => stub(data, 'size', 'set'), /it has no setter/],
    ['the getter of data', () => stub(data, 'limit', 'get'), /plain property. Use replace\(\)/],
    ['the getter of nothing', () => stub(data, 'sise' as never, 'get'), /Did you mean "size"/],
    [
      'an answer as the third argument',
      () => stub(Sms, 'send', (() => 1) as never),
      /must be one of 'get', 'set'/,
    ],
    ['a frozen object', () => stub(Object.freeze({ ...Sms }), 'send'), /is frozen.\nPass the code a copy/],
    [
      'a sealed instance',
      () => stub(Object.seal(new User()), 'save'),
      /sealed or not extensible.\n.*patch its prototype/,
    ],
    [
      'no target',
      () => stub(undefined as never, 'send'),
      /the target must be an object.*but it is undefined/,
    ],
    ['no key', () => stub(Sms, undefined as never), /the key must be the name of a member/],
    ['an object alone', () => stub(Sms as never), /stub\(object, 'method'\)/],
    ['a function alone', () => stub(Sms.send as never), /use spy\(fn\)/],
    ['an empty name', () => stub(''), /the name must be a string that is not empty/],
    ['a spy on an object alone', () => spy(Sms as never), /spyAll\(object\)/],
    ['spyAll with nothing to spy on', () => spyAll({ a: 1 }), /has no methods/],
    ['a flat stubAll', () => stubAll(Sms as never, 'send' as never), /item 1 must be \[target, 'key'\]/],
    ['a method of a bound copy', () => (stub().bind(null) as any).returns(1), /not of a bound copy/],
  ])('%s', (_, misuse, message) => {
    expect(failureOf(misuse)).toMatch(message)
  })
})

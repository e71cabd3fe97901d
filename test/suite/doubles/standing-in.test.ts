import {
  calls,
  eventBus,
  everyFault,
  fake,
  jobQueue,
  mock,
  replace,
  scope,
  spy,
  spyAll,
  stub,
} from 'callbook'
import { failureOf, runner } from '../support'

function createSdk(): any {
  class Client {
    static region = 'eu'
    static #level = 1
    static get level() {
      return this.#level
    }
    static set level(level) {
      this.#level = level
    }
    static get table() {
      return this.name
    }
    static audit() {
      return 'real'
    }
    static connect(this: any) {
      this.isConnected = true
    }
    audited = Client.audit()
    send() {
      return 'real'
    }
    close() {
      return 'real'
    }
  }
  return { Client, Real: Client }
}

describe("a double's statics are the original's", () => {
  test.each<[string, (Client: any) => void]>([
    ['stub', (Client) => stub(Client, 'audit').returns('changed')],
    ['spyAll', (Client) => spyAll(Client).audit.returns('changed')],
    ['replace', (Client) => replace(Client, 'audit', () => 'changed')],
    ['an assignment', (Client) => (Client.audit = () => 'changed')],
    ["the runner's spyOn", (Client) => runner.spyOn(Client, 'audit').mockReturnValue('changed')],
  ])('so the real class sees %s on the double, until the scope ends', (_name, change) => {
    const sdk = createSdk()
    const before = Object.getOwnPropertyDescriptors(sdk.Real)
    scope(() => {
      spy(sdk, 'Client')
      change(sdk.Client)
      expect(new sdk.Client().audited).toBe('changed')
    })
    expect(Object.getOwnPropertyDescriptors(sdk.Real)).toEqual(before)
  })

  test('also those that come and go later, on a plain function too', () => {
    const api: any = { get() {} }
    const real = api.get
    spy(api, 'get')
    real.cache = 1
    api.get.limit = 2
    expect([{ ...api.get }, real.limit, 'cache' in api.get]).toEqual([{ cache: 1, limit: 2 }, 2, true])
    delete api.get.cache
    expect('cache' in real).toBe(false)
  })

  test('with the subclass, or else the original, as this', () => {
    const sdk = createSdk()
    spy(sdk, 'Client')
    class User extends sdk.Client {}
    sdk.Client.level = 2
    expect([(User as any).table, sdk.Client.level, sdk.Real.level]).toEqual(['User', 2, 2])
  })

  test('but freezing the double leaves the original alone', () => {
    const sdk = createSdk()
    const Client: any = Object.freeze(spy(sdk.Real))
    expect([Client.region, Object.keys(Client), Object.isFrozen(sdk.Real)]).toEqual(['eu', ['region'], false])
  })

  test('and in a string it is the original, or else its name', () => {
    const add = (a: number) => a + 1
    expect([`${spy(add)}`, `${fake<any>('customer').email}`]).toEqual([`${add}`, '[Function customer.email]'])
  })
})

describe('what a test assigns ends with it', () => {
  test.each([stub, spy])('on the prototype and statics of a class under a double', (double: any) => {
    const sdk = createSdk()
    const { close } = sdk.Real.prototype
    scope(() => {
      double(sdk, 'Client')
      Object.assign(sdk.Client.prototype, { send: () => 'assigned', extra: 1 })
      delete sdk.Client.prototype.close
      Object.assign(sdk.Client, { region: 'us', level: 9, extra: 1 })
      expect(new sdk.Client().send()).toBe('assigned')
    })
    const client = new sdk.Client()
    expect([client.send(), client.extra, client.close]).toEqual(['real', undefined, close])
    expect([sdk.Client.region, sdk.Client.level, 'extra' in sdk.Client]).toEqual(['eu', 1, false])
  })

  test('but not what a spied class assigns to itself', () => {
    const [spied, stubbed] = [createSdk(), createSdk()]
    scope(() => [spy(spied, 'Client'), stub(stubbed, 'Client')].forEach((Client: any) => Client.connect()))
    expect([spied.Client.isConnected, stubbed.Client.isConnected]).toEqual([true, undefined])
  })

  test('and a stub of the prototype that was restored meanwhile stays restored', () => {
    const sdk = createSdk()
    scope(() => {
      const send = stub(sdk.Real.prototype, 'send')
      stub(sdk, 'Client')
      send.restore()
    })
    expect(new sdk.Client().send()).toBe('real')
    expect(sdk.Real.prototype.send.mock).toBeUndefined()
  })

  describe('on what tests share', () => {
    const sdk = createSdk()
    const shared: any[] = [
      stub('send'),
      fake<any>('api', { note: undefined }),
      eventBus(),
      jobQueue(),
      spy(sdk.Real),
    ]
    beforeAll(() => void stub(sdk, 'Client'))

    test.each([1, 2])('in turn: %i', (n) => {
      expect([sdk.Client.prototype.send(), ...shared.map((it) => it.note)]).toEqual([
        'real',
        ...shared.map(() => undefined),
      ])
      expect(shared[2].publish.mock.calls).toEqual([])
      sdk.Client.prototype.send = () => n
      shared[2].publish = () => n
      for (const it of shared) it.note = n
      expect(shared.map((it) => it.note)).toEqual(shared.map(() => n))
    })
  })

  describe("and a hook's own patch of the prototype is not put back", () => {
    const sdk = createSdk()
    const { send } = sdk.Real.prototype
    beforeEach(() => void (sdk.Real.prototype.send = () => 'by hand'))
    afterEach(() => void (sdk.Real.prototype.send = send))
    afterAll(() => expect(sdk.Real.prototype.send).toBe(send))
    test('once the hook has withdrawn it', () => {
      stub(sdk, 'Client')
      expect(new sdk.Client().send()).toBe('by hand')
    })
  })
})

describe('a constructor as the answer is really constructed', () => {
  function FakeClient(this: any) {
    this.target = new.target
  }
  FakeClient.prototype.send = FakeClient.prototype.close = () => 'fake'

  test('with its own prototype', () => {
    const sdk = createSdk()
    stub(sdk, 'Client').does(FakeClient, { times: 1 }).does(Map)
    const client = new sdk.Client()
    expect([client.send(), client.target]).toEqual(['fake', FakeClient])
    expect(new sdk.Client([[1, 2]]).get(1)).toBe(2)
  })

  test('as an instance of the stubbed class, if it is only a body', () => {
    const sdk = createSdk()
    stub(sdk, 'Client').does(function (this: any) {
      this.target = new.target
    })
    expect(new sdk.Client()).toBeInstanceOf(sdk.Real)
    expect(new sdk.Client().target).toBe(sdk.Client)
  })

  test('beneath a subclass', () => {
    const sdk = createSdk()
    const Client = stub(sdk, 'Client').does(FakeClient)
    class Special extends sdk.Client {
      close() {
        return 'special'
      }
    }
    const special: any = new Special()
    expect([special instanceof Special, special.send(), special.close()]).toEqual([true, 'fake', 'special'])
    Client.does(
      class {
        target = new.target
        constructor() {
          this.target = new.target
        }
      } as any,
    )
    expect((new Special() as any).target).toBe(Special)
  })

  test('and new works on a free-standing spy of an arrow, but not on a spied method', () => {
    const connection = { open: true }
    const Connect: any = spy(() => connection)
    expect([new Connect(), {} instanceof Connect]).toEqual([connection, false])
    const api: any = { get: () => connection }
    spy(api, 'get')
    expect(() => new api.get()).toThrow('not a constructor')
  })
})

describe('a mock of a class', () => {
  class Id {
    get value(): number {
      throw new Error('the real getter ran')
    }
    set value(_) {
      throw new Error('the real setter ran')
    }
    toString() {
      return 'real'
    }
    toJSON(): unknown {
      return 'real'
    }
  }

  test('runs neither half of a real accessor', () => {
    const [read, written, spied] = [mock(Id), mock(Id), mock(Id)]
    stub(read, 'value', 'get').returns(1)
    stub(written, 'value', 'set').expects(2)
    spy(spied, 'value', 'get')
    read.value = written.value = 2
    expect([read.value, written.value, spied.value]).toEqual([1, undefined, undefined])
  })

  test('prints as its name until toString and toJSON are answered', () => {
    const id: any = mock(Id)
    expect([`${id}`, JSON.stringify(id), calls()]).toEqual(['Id', '{}', []])
    id.toString.returns('42')
    id.toJSON.expects('').returns(42)
    expect([`${id}`, JSON.stringify(id)]).toEqual(['42', '42'])
    expect(id.toString).toHaveBeenCalledTimes(1)
  })

  test('and a mock of an interface gets a toJSON by being stubbed', () => {
    const id = mock<any>('id')
    expect(id.toJSON).toBeUndefined()
    stub(id, 'toJSON').returns(7)
    expect(JSON.stringify({ id })).toBe('{"id":7}')
  })
})

test.each<[string, (method: any, target: object) => unknown]>([
  ['binds', (method, target) => method?.bind(target)],
  [
    'wraps',
    (method, target) =>
      (...args: unknown[]) =>
        method.apply(target, args),
  ],
])('a proxy that %s its methods can be stubbed', (_name, give) => {
  const target = { send: () => 'real' }
  const before = Object.getOwnPropertyDescriptors(target)
  const client = new Proxy(target, { get: (it: any, key) => (key === 'send' ? give(it[key], it) : it[key]) })
  scope(() => {
    const send = spy(client, 'send').returns('stubbed', { times: 1 })
    expect([client.send(), client.send(), send.mock.calls.length]).toEqual(['stubbed', 'real', 2])
  })
  expect(Object.getOwnPropertyDescriptors(target)).toEqual(before)
})

describe('a request that can have no effect', () => {
  test.each<[string, () => unknown]>([
    ["as in stub(module, 'Client')", () => stub(createSdk().Client.prototype, 'constructor')],
    ['pet.mockClear() would do nothing', () => fake<any>('pet').mockClear()],
    ['pet.mockReturnValue() would do nothing', () => mock<any>('pet').mockReturnValue(1)],
    ['use deepMock()', () => stub(mock<any>('stripe').customers, 'create')],
  ])('is refused: %s', (message, request) => {
    expect(failureOf(request)).toContain(message)
  })

  test('warns if it is an answer for a call that is over', () => {
    const warn = stub(console, 'warn')
    const send = stub('send')
    send()
    send.returns(1, { onCall: 2 }).returns(1, { onCall: 1, times: 2 })
    expect(warn).not.toHaveBeenCalled()
    send.returns(1, { onCall: 1 })
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('{ onCall: 1 } can never answer'))
  })
})

test('a long queue of limited answers is gone through in order', () => {
  const next = stub('next').returns('first default')
  next.when('rule').returns('ruled')
  for (let i = 0; i < 40; i++) next.returns(i, { times: 1 })
  next.returns('default')
  expect(Array.from({ length: 42 }, () => next())).toEqual([...Array(40).keys(), 'default', 'default'])
  expect(next('rule')).toBe('ruled')
})

describe("a double's own properties", () => {
  test('a prototype that a test puts on a shared double ends with it', () => {
    const sdk = createSdk()
    const Client: any = spy(sdk.Real)
    return everyFault((run) => {
      expect(Client.prototype).toBe(sdk.Real.prototype)
      Client.prototype = {}
      const save = stub('save').resolves()
      run.breaks(save)
      return save().catch(() => {})
    })
  })

  test('a property that was defined as fixed is on the original too', () => {
    const real: any = Object.defineProperty(() => {}, 'version', { value: 1, writable: true })
    const double: any = spy(real)
    Object.defineProperty(double, 'version', { value: 2, configurable: true })
    expect([real.version, double.version]).toEqual([2, 2])
  })

  test("what is assigned over one of our methods is the double's alone, and can be deleted", () => {
    const real: any = () => {}
    const double: any = spy(real)
    double.returns = 1
    expect([double.returns, real.returns]).toEqual([1, undefined])
    delete double.returns
    expect(double.returns(2)()).toBe(2)
  })

  test('a subclass of a free-standing stub gets statics of its own, and prints as itself', () => {
    const Base: any = stub('Base')
    class Special extends Base {}
    Special.table = 'special'
    expect([Special.table, Base.table, String(Special).includes('Special')]).toEqual([
      'special',
      undefined,
      true,
    ])
  })

  test('a private static is refused to a subclass, as without the double', () => {
    class Counter {
      static #count = 1
      static count() {
        return this.#count
      }
    }
    const Spied = spy(Counter)
    class Special extends Spied {}
    expect(Spied.count()).toBe(1)
    expect(() => Special.count()).toThrow()
  })
})

import { call, calls, deepMock, fake, mock, partial, replace, scope, spy, stub } from 'callbook'
import { failureOf, swallow } from '../../support'

class Base {
  close() {}
}
class Gateway extends Base {
  region = 'eu'
  async charge(_cents: number) {
    return 'real'
  }
  get status(): string {
    throw new Error('the real getter ran')
  }
  set status(_value: string) {
    throw new Error('the real setter ran')
  }
}

describe('mock', () => {
  test('answers what it is told to, and refuses the rest even if the code catches that', () => {
    const users = mock<any>('users')
    users.find.returns('kim')
    expect([users.find(1), users.find]).toEqual(['kim', users.find])
    expect(failureOf(() => swallow(() => users.remove(1)))).toMatch(
      /^Unexpected call: users.remove\(1\)[^]*caught by the code/,
    )
  })

  test('of a class is an instance with its methods, and nothing else', async () => {
    const gateway = mock(Gateway)
    gateway.charge.expects(1)
    expect(gateway).toBeInstanceOf(Gateway)
    expect(gateway.constructor).toBe(Gateway)
    await expect(gateway.charge(1)).resolves.toBeUndefined()
    expect([
      (gateway as any).chrage,
      gateway.region,
      gateway.status,
      'close' in gateway,
      'chrage' in gateway,
    ]).toEqual([undefined, undefined, undefined, true, false])
    expect(failureOf(() => gateway.close())).toContain('Unexpected call: Gateway.close()')
    gateway.status = 'up'
    expect([gateway.status, mock(Gateway, { region: 'us' }).region]).toEqual(['up', 'us'])
  })

  test("of a class does not run the class's valueOf", () => {
    class Money {
      valueOf() {
        return 1
      }
    }
    const money = mock(Money)
    money.valueOf.returns(2)
    expect(money.valueOf()).toBe(2)
  })

  test('gives its own member to stub and spy, and stays strict', () => {
    const users = mock<any>()
    expect(stub(users, 'find')).toBe(users.find)
    expect(failureOf(() => spy(users, 'find')())).toContain('Unexpected call: mock.find()')
  })
})

describe('members', () => {
  test('are doubles, data, accessors or absent', () => {
    let level = 1
    const given = stub('given')
    const users = mock<any>('users', {
      table: 'people',
      name(this: any, id: number) {
        return `${this.table} ${id}`
      },
      given,
      cache: undefined,
      toString: undefined,
      get level() {
        return level
      },
      set level(value) {
        level = value
      },
    })
    users.name.when(2).returns('two')
    users.level = 5
    expect([users.name(1), users.name(2), users.given, level, users.level]).toEqual([
      'people 1',
      'two',
      given,
      5,
      5,
    ])
    expect([users.cache, 'cache' in users, users.toString]).toEqual([undefined, false, undefined])
    expect(calls(users).map(({ name }) => name)).toEqual(['users.name', 'users.name'])
  })

  test('can be replaced, present or not, and come back', () => {
    const users = mock<any>('users', { table: 'people' })
    const find = users.find
    scope(() => {
      replace(users, 'table', 'other')
      replace(users, 'find', 1)
      expect([users.table, users.find]).toEqual(['other', 1])
    })
    expect([users.table, users.find]).toEqual(['people', find])
  })

  test('that other code probes for are absent unless given', () => {
    const users = mock<any>('users')
    const probes = [
      'then',
      'toJSON',
      'asymmetricMatch',
      '$$typeof',
      '__esModule',
      'onModuleInit',
      'onApplicationShutdown',
      Symbol.iterator,
    ]
    expect(probes.filter((key) => users[key] !== undefined || key in users)).toEqual([])
    expect(JSON.stringify(mock<any>({ toJSON: () => 'given' }))).toBe('"given"')
  })

  test('of an object that inherits from a mock are its own', () => {
    const users = mock<any>('users', { table: 'people' })
    const child = Object.assign(Object.create(users), { table: 'own' })
    expect([child.table, users.table]).toEqual(['own', 'people'])
  })
})

describe('a mock object', () => {
  test('is what an async function that returns it resolves to', async () => {
    const users = deepMock<any>('users')
    expect(await (async () => users)()).toBe(users)
    expect(await users.table).toBe(users.table)
  })

  test('equals only itself, for us and for the runner', () => {
    const [a, b] = [mock<any>('users'), mock<any>('users')]
    const use = stub()
    use({ users: a })
    expect(a).toEqual(a)
    expect(a).toEqual(expect.anything())
    expect(a).not.toEqual(b)
    expect(a).not.toEqual({})
    expect(a).not.toMatchObject(b)
    expect(fake({ id: 1 })).toMatchObject({ id: 1 })
    expect(fake({ id: 1 })).not.toMatchObject({ id: 2 })
    expect(use).toHaveBeenCalledWith({ users: a })
    expect(use).not.toHaveBeenCalledWith({ users: b })
    expect([call(use, partial({ users: a }))]).toHaveBeenCalledInOrder()
    expect([call(use, partial({ users: b }))]).not.toHaveBeenCalledInOrder()
  })

  test('prints as its name, and being printed is no violation', () => {
    const users = mock<any>('people')
    const use = stub('use')
    use(users)
    expect(`${users}`).toBe('people')
    expect(failureOf(() => expect(use).toHaveBeenCalledWithSequence([[mock('other')]]))).toContain(
      'expected other, received people',
    )
    expect(failureOf(() => expect(users).toBe(1))).toContain('people')
    expect(failureOf(() => expect({ users }).toEqual({ users: deepMock('db') }))).not.toContain(
      'Unexpected call',
    )
    expect(failureOf(() => expect(use).toHaveBeenCalledWith(1))).not.toContain('Unexpected call')
  })

  test('keeps its configured members when spread, and only those', () => {
    const db = deepMock<any>('db', { url: 'x' })
    db.ping.returns('pong')
    db.user.find.returns('kim')
    void db.untouched
    const copy = { ...db }
    expect([Object.keys(copy), copy.ping(), copy.user.find()]).toEqual([
      ['url', 'ping', 'user'],
      'pong',
      'kim',
    ])
  })

  test('still works when the code freezes it', () => {
    const users = mock<any>('users', { table: 'people' })
    users.find.returns('kim')
    Object.freeze(users)
    expect([users.find(), users.table]).toEqual(['kim', 'people'])
  })
})

describe('fake', () => {
  test('answers otherwise for the rest, also beside rules', async () => {
    const users = fake<any>({ count: () => 1 }, { otherwise: null })
    users.find.when(1).returns('kim')
    expect([users.count(), users.find(1), users.find(2), users.other(), fake<any>().any()]).toEqual([
      1,
      'kim',
      null,
      null,
      undefined,
    ])
    await expect(fake(Gateway, {}, { otherwise: 'ok' }).charge(1)).resolves.toBe('ok')
  })

  test('still verifies its expectations', () => {
    expect(failureOf(() => fake<any>().save.expects())).toContain('Unmet expectation: fake.save()')
  })
})

describe('deepMock', () => {
  test('nests on demand, and is strict at every depth', async () => {
    const db = deepMock<any>('db')
    db.user.findMany.resolves([])
    await expect(db.user.findMany()).resolves.toEqual([])
    expect(db.user.findMany).toHaveBeenCalledTimes(1)
    expect(db.user.findMany).toHaveBeenCalledWith()
    expect([db, db.user, db.user.findMany, db.post].map((subject) => calls(subject).length)).toEqual([
      1, 1, 1, 0,
    ])
    expect(failureOf(() => db.a.b.c(1))).toContain('Unexpected call: db.a.b.c(1)')
  })

  test("nests listed members, a double's own method names among them, and leaves plain data alone", () => {
    const config: any = { pool: { size: 2 } }
    config.self = config
    const shop = deepMock<any>('shop', { config, user: { count: () => 3 }, orders: { returns: {} } })
    shop.user.find.returns('kim')
    shop.orders.returns.create.returns('created')
    expect([shop.user.count(), shop.user.find(), shop.orders.returns.create()]).toEqual([3, 'kim', 'created'])
    expect(shop.config).toBe(config)
  })
})

test.each<[string, () => unknown, string]>([
  ['an arrow function as the class', () => mock((() => {}) as never), 'is not a class'],
  ['a number as the name', () => mock(1 as never), 'the name must be a string'],
  ['an instance as the members', () => fake(new Gateway() as never), 'use spyAll(object)'],
  ['options on a mock', () => (mock as any)('a', {}, { otherwise: 1 }), 'takes no options'],
  ['a misspelt option', () => fake('a', {}, { otherwize: 1 } as never), 'Did you mean "otherwise"?'],
])('%s is refused', (_, misuse, message) => {
  expect(failureOf(misuse)).toContain(message)
})

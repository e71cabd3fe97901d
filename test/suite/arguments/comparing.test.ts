import {
  call,
  calls,
  configure,
  eventBus,
  fake,
  instanceOf,
  matching,
  mock,
  partial,
  same,
  spy,
  stub,
  transactional,
} from 'callbook'
import { failureOf, isJest, swallow } from '../support'

function matches(expected: unknown, actual: unknown): boolean {
  const accept = stub('accept').returns(false)
  accept.when(expected).returns(true)
  return accept(actual)
}

const bytes = (...items: number[]) => new Uint8Array(items).buffer
function* rows() {
  yield* [1, 2]
}

describe('comparing is invisible', () => {
  test.each<[string, unknown]>([
    ['a literal', { id: 1 }],
    ['partial', partial({ id: 1 })],
    ['objectContaining', expect.objectContaining({ id: 1 })],
    ['matching', matching((user: any) => user.id === 1)],
  ])('to a getter spy, and spends none of its answers: %s', (_name, pattern) => {
    const user = {
      get id() {
        return 2
      },
    }
    const reads = spy(user, 'id', 'get').returns(1, { times: 1 })
    expect([matches(pattern, user), matches(pattern, user)]).toEqual([true, true])
    expect(reads).not.toHaveBeenCalled()
    expect([user.id, user.id]).toEqual([1, 2])
  })

  test('also while a failure is worded', () => {
    const user = {
      get id() {
        return 2
      },
    }
    const reads = spy(user, 'id', 'get')
    const find = stub('find')
    find(user)
    expect(failureOf(() => expect([call(find, { id: 1 })]).toHaveBeenCalledInOrder())).toContain('at id')
    expect(reads).not.toHaveBeenCalled()
  })

  test("to a mock's rules and expectations", () => {
    const order = mock<any>('order')
    order.total.expects('EUR').returns(5)
    order.tax.when('EUR').returns(1)
    const isRight = matching((it: any) => it.total('EUR') + it.tax('EUR') === 6)
    expect(matches(isRight, order)).toBe(true)
    order.total('EUR')
    expect(calls(order)).toHaveLength(1)
    expect(
      failureOf(() =>
        matches(
          matching((it: any) => it.unknown()),
          order,
        ),
      ),
    ).toContain('Unexpected call')
  })

  test("though getters see the test's stubs", () => {
    stub(Date, 'now').returns(5)
    stub(Math, 'random').returns(0.5)
    const token = {
      get at() {
        return Date.now() + Math.random()
      },
    }
    const verdicts = [matches({ at: 5.5 }, token), matches(partial({ at: 5.5 }), token)]
    expect(calls(Date.now, Math.random)).toEqual([])
    expect(verdicts).toEqual([true, true])
  })

  test('to an iterator, which equals only itself', () => {
    const [first, second] = [rows(), rows()]
    expect([matches({ first }, { first }), matches(first, second), matches([1, 2], second)]).toEqual([
      true,
      false,
      false,
    ])
    const save = stub('save')
    save(second)
    expect(failureOf(() => expect([call(save, first)]).toHaveBeenCalledInOrder())).toContain(
      'an iterator equals only itself',
    )
    expect([...first, ...second]).toEqual([1, 2, 1, 2])
  })
})

describe('a getter that throws', () => {
  class Lazy {
    get id(): number {
      throw new Error('not loaded')
    }
  }
  const own = Object.defineProperty({}, 'id', { get: () => new Lazy().id, enumerable: true })

  test('is no match', () => {
    expect([
      matches({ id: 1 }, own),
      matches(new Map([[1, [{ id: 1 }]]]), new Map([[1, [own]]])),
      matches(partial({ id: expect.anything() }), new Lazy()),
      matches(instanceOf(Lazy, { id: 1 }), new Lazy()),
      matches(expect.objectContaining({ id: 1 }), own),
    ]).toEqual([false, false, false, false, false])
    expect(matches(own, own)).toBe(true)
  })

  test('is named in the message', () => {
    const message = failureOf(() => {
      const find = stub('find')
      find.when(partial({ id: 1 })).returns(1)
      find(new Lazy())
    })
    expect(message).toContain('at id: its getter threw Error("not loaded")')
  })

  test('does not hide a matcher that throws', () => {
    const broken = matching(() => JSON.parse('{'))
    const foreign = { asymmetricMatch: () => JSON.parse('{') }
    expect(failureOf(() => swallow(() => matches(broken, own)))).toContain('Could not match')
    expect(failureOf(() => swallow(() => matches(foreign, {})))).toContain('Could not match')
  })
})

test.each<[string, (n: number) => unknown]>([
  ['ArrayBuffer', (n) => bytes(1, n)],
  ['DataView', (n) => new DataView(bytes(9, 1, n), 1)],
  ['Blob by size', (n) => new Blob(['x'.repeat(n)])],
  ['Blob by type', (n) => new Blob(['x'], { type: `text/${n}` })],
  ['File by name', (n) => new File(['x'], `${n}.txt`, { lastModified: 0 })],
  ['URL', (n) => new URL(`https://shop.test/${n}`)],
])('hidden contents are compared: %s', (_name, make) => {
  expect([
    matches({ body: make(1) }, { body: make(1) }),
    matches({ body: make(1) }, { body: make(2) }),
  ]).toEqual([true, false])
})

test('what cannot be read equals only itself', () => {
  for (const make of [() => Promise.resolve(1), () => new WeakMap(), () => (async function* () {})()]) {
    const value = make()
    expect([matches(value, value), matches(value, make())]).toEqual([true, false])
  }
})

test('two mocks differ where no custom tester is asked', () => {
  const db = transactional(fake<any>('db'))
  const handle = db.transaction((tx: any) => tx)
  for (const [one, other] of [
    [mock('db'), mock('db')],
    [eventBus(), eventBus()],
    [db, handle],
  ]) {
    const pick = stub('pick').returns({ one })
    pick()
    expect(pick).toHaveReturnedWith({ one })
    expect(pick).not.toHaveReturnedWith({ one: other })
    if (!isJest) (expect(one) as any).not.to.deep.equal(other)
  }
  expect(Object.prototype.toString.call(mock('db'))).toBe('[object Object]')
})

describe('a pattern that has changed by the time it matches', () => {
  class Order {
    status = 'new'
  }
  const declarations: [string, (save: any, order: object) => () => void][] = [
    ['when()', (save, order) => (save.when(order).returns(1), () => {})],
    ['expects()', (save, order) => (save.expects(order).atLeast(1), () => {})],
    [
      'call()',
      (save, order) =>
        (
          (step) => () =>
            expect([step]).toHaveBeenCalledInOrder()
        )(call(save, order)),
    ],
  ]

  test.each(declarations)('still matches, and warns once: %s', (where, declare) => {
    for (const order of [{ status: 'new' }, new Order()]) {
      const warn = stub(console, 'warn').mockClear()
      const save = stub('save')
      const assert = declare(save, order)
      order.status = 'paid'
      save(order)
      save(order)
      assert()
      expect(warn).toHaveBeenCalledTimes(1)
      expect(warn.mock.calls[0][0]).toMatch(/has changed .*"new".* to .*"paid"[^]*same\(object\)/)
      expect(warn.mock.calls[0][0]).toContain(`argument 1 of ${where}`)
    }
  })

  test('says nothing with same(), or if it changes only afterwards', () => {
    const warn = stub(console, 'warn')
    const [order, other] = [new Order(), new Order()]
    const save = stub('save')
    save.expects(same(order), other)
    order.status = 'paid'
    save(order, other)
    other.status = 'paid'
    expect(warn).not.toHaveBeenCalled()
  })
})

describe('an argument that was too wide to copy in one test', () => {
  const batch: Record<string, number> = {}
  test.each([1, 2])('is copied in the next: %i', () => {
    configure({ snapshotArgs: true })
    const send = stub('send')
    for (const key of Object.keys(batch)) delete batch[key]
    send(batch)
    for (let i = 0; i <= 10_000; i++) batch[`k${i}`] = i
    send(batch)
    expect(Object.keys(calls(send)[0].args[0] as object)).toHaveLength(0)
  })
})

test("a short line shows a command's input before its functions", () => {
  class PutCommand {
    stack = Object.fromEntries(
      'add remove clone use concat apply resolve identify'.split(' ').map((name) => [name, () => {}]),
    )
    input = { Key: 'report.csv' }
  }
  expect(failureOf(() => mock<any>('s3').send(new PutCommand())).split('\n')[0]).toContain('report.csv')
})

describe('an instance that has only private fields', () => {
  class Money {
    #cents: number
    constructor(cents: number) {
      this.#cents = cents
    }
    get negated() {
      return new Money(-this.#cents)
    }
    get rate() {
      throw new Error('not loaded')
    }
    get cents() {
      return this.#cents
    }
  }

  test('is compared by its getters', () => {
    expect(matches(new Money(1), new Money(1))).toBe(true)
    expect(matches(new Money(1), new Money(2))).toBe(false)
    expect(matches(partial({ price: new Money(1) }), { price: new Money(2) })).toBe(false)
    expect(matches(new DOMException('a', 'AbortError'), new DOMException('a', 'TimeoutError'))).toBe(false)
  })

  test('has the getter named in a near miss', () => {
    const message = failureOf(() => {
      const charge = stub('charge')
      charge.expects(new Money(1))
      charge(new Money(2))
    })
    expect(message).toContain('Argument 1 differs at cents: expected 1, received 2.')
  })
})

test('buffers of different lengths differ', () => {
  expect(matches(bytes(1), bytes(1, 0))).toBe(false)
})

test('an iterator of your own is not used up, and a list with a next method is still compared', () => {
  const counter = () => ({
    n: 0,
    next() {
      return { done: this.n++ > 1 }
    },
    [Symbol.iterator]() {
      return this
    },
  })
  const given = counter()
  expect([matches(counter(), given), given.n]).toEqual([false, 0])
  class Page {
    constructor(public items: number[]) {}
    next() {}
    [Symbol.iterator]() {
      return this.items.values()
    }
  }
  expect([matches(new Page([1]), new Page([1])), matches(new Page([1]), new Page([2]))]).toEqual([
    true,
    false,
  ])
})

test('a matcher gets what withImplementation gives, and nothing from a stub with no answer', () => {
  const [total, tax] = [stub('total').returns(1), stub('tax')]
  const isTwo = matching(() => total() === 2 && tax() === undefined)
  total.withImplementation(
    () => 2,
    () => expect(matches(isTwo, 0)).toBe(true),
  )
  expect(matches(isTwo, 0)).toBe(false)
})

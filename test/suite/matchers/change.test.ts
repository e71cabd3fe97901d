import { asyncFailureOf, failureOf } from '../support'

let value: any
const read = () => value
const from = (before: unknown, after: unknown) => ((value = before), () => void (value = after))

describe('toChangeValue', () => {
  test.each<[unknown, unknown, object | undefined]>([
    [1, 2, undefined],
    [5, 3, { by: -2, from: 5, to: 3 }],
    [0.1, 0.1 + 0.2, { by: 0.2 }],
    [1e6 + 0.1, 1e6 + 0.3, { by: 0.2 }],
    [1n, 3n, { by: 2n }],
    [new Date(0), new Date(1000), { by: 1000 }],
    [undefined, { id: 1 }, { from: undefined, to: { id: expect.any(Number) } }],
  ])('passes for change %#', (before, after, change) => {
    expect(from(before, after)).toChangeValue(read, change)
  })

  test.each<[unknown, unknown, object | undefined, string]>([
    [{ a: 1 }, { a: 1 }, undefined, 'The value did not change. It is still { a: 1 }.'],
    [1, 1, { to: 1 }, 'The value did not change.'],
    [1, 3, { by: 1 }, 'The value changed by 2, not by 1.\nIt went from 1 to 3.'],
    [1e15, 1e15 + 2, { by: 1 }, 'changed by 2, not by 1'],
    [1e13, 1e13 + 0.5, { by: 0.25 }, 'changed by 0.5, not by 0.25'],
    [0.1, 0.3001, { by: 0.2 }, 'not by 0.2'],
    [1, 2, { from: undefined }, 'The value before the action differs: expected undefined, received 1.'],
    [
      { n: 1 },
      { n: 2 },
      { to: { n: 3 } },
      'The value after the action differs at n: expected 3, received 2.',
    ],
  ])('fails for change %#', (before, after, change, message) => {
    expect(failureOf(() => expect(from(before, after)).toChangeValue(read, change))).toContain(message)
  })

  test('sees a change made in place, to an instance too', () => {
    class Cart {
      items: number[] = []
    }
    value = new Cart()
    expect(() => value.items.push(1)).toChangeValue(read, { from: { items: [] }, to: { items: [1] } })
    expect(failureOf(() => expect(() => value.items.push(2)).not.toChangeValue(read))).toContain(
      'It differs at items[1]',
    )
  })

  test('sees no change in what it cannot copy', () => {
    value = [new Error('a'), new URL('http://127.0.0.1/'), /a/]
    expect(() => {}).not.toChangeValue(read)
  })

  class Counter {
    #count = 0
    get count() {
      return this.#count
    }
    add() {
      this.#count++
    }
  }
  class Bag {
    #items: number[] = []
    add() {
      this.#items.push(1)
    }
    [Symbol.iterator]() {
      return this.#items.values()
    }
  }
  test.each<[string, () => unknown, (value: any) => unknown]>([
    ['a URL', () => new URL('http://127.0.0.1/a'), (url) => (url.pathname = '/b')],
    ['search parameters', () => new URLSearchParams(), (params) => params.set('a', '1')],
    ['a proxy', () => new Proxy({ n: 1 }, {}), (proxy) => proxy.n++],
    ['an error', () => new Error('a'), (error) => (error.message = 'b')],
    ['a getter', () => ({ counter: new Counter() }), ({ counter }) => counter.add()],
    ['an iterable', () => new Bag(), (bag) => bag.add()],
    ['a map', () => new Map([['a', new Set()]]), (map) => map.get('a').add(1)],
    ['bytes', () => new Uint8Array(1), (bytes) => bytes.fill(1)],
    ['a cycle', () => ((list: unknown[]) => (list.push(list), list))([]), (list) => list.push(1)],
  ])('sees inside %s', (_, create, change) => {
    value = create()
    expect(() => {}).not.toChangeValue(read)
    expect(() => change(value)).toChangeValue(read)
  })

  test('refuses to say that an object whose state is hidden did not change', () => {
    value = new (class Vault {
      #secret = 1
      turn() {
        return this.#secret++
      }
    })()
    expect(failureOf(() => expect(() => value.turn()).not.toChangeValue(read))).toContain(
      'its state is hidden',
    )
  })

  test('fails its scope when nobody awaited it', () => {
    expect(failureOf(() => void expect(() => new Promise(() => {})).toChangeValue(() => 1))).toContain(
      'toChangeValue() was still waiting',
    )
  })

  test('waits for an async action or read', async () => {
    value = 1
    await expect(async () => void (await null, value++)).toChangeValue(read, { by: 1 })
    await expect(() => value++).toChangeValue(async () => value, { to: 3 })
    expect(await asyncFailureOf(async () => expect(async () => {}).toChangeValue(read))).toContain(
      'did not change',
    )
  })

  test("lets the action's error through, under not too", () => {
    expect(failureOf(() => expect(() => JSON.parse('{')).not.toChangeValue(read))).toContain('JSON')
  })

  test.each<[() => unknown, string]>([
    [() => expect(1).not.toChangeValue(read), 'the subject must be a function that does the action'],
    [() => expect(read).not.toChangeValue(1 as never), 'the first argument must be a function that reads'],
    [() => expect(read).not.toChangeValue(read, { by: 0 }), 'Use .not.toChangeValue(read)'],
    [() => expect(read).not.toChangeValue(read, { by: '1' as never }), '"by" must be a number'],
    [() => expect(from('a', 'b')).not.toChangeValue(read, { by: 1 }), '{ by } needs numbers or dates'],
  ])('refuses misuse %#', (misuse, message) => {
    expect(failureOf(misuse)).toContain(message)
  })
})

describe('toChangeValue sees hidden state, or throws', () => {
  class Account {
    id = 1
    #cents: number
    constructor(cents = 0) {
      this.#cents = cents
    }
    get cents() {
      return this.#cents
    }
    get owner(): string {
      throw new Error('not loaded')
    }
    deposit() {
      this.#cents++
    }
  }

  test('through the getters of an instance that has fields too', () => {
    const account = new Account()
    expect(() => account.deposit()).toChangeValue(() => ({ account }))
    expect(() => account.deposit()).toChangeValue(() => new Account(account.cents))
    expect(() => {}).not.toChangeValue(() => account)
  })

  test('in bytes', () => {
    const bytes = new Uint8Array(2)
    for (const value of [bytes.buffer, new DataView(bytes.buffer)]) {
      expect(() => bytes[1]++).toChangeValue(() => ({ value }))
      expect(() => {}).not.toChangeValue(() => ({ value }))
    }
  })

  test('not in an iterator, which it does not use up', () => {
    const state = { rows: [1, 2].values(), count: 0 }
    expect(() => expect(() => state.rows.next()).not.toChangeValue(() => state)).toThrow('an iterator')
    expect(() => expect(() => {}).toChangeValue(() => [1].values())).toThrow('an iterator')
    expect(() => state.count++).toChangeValue(() => state)
    expect([...state.rows]).toEqual([2])
  })

  test('not behind getters without end', () => {
    class Day {
      get next() {
        return new Day()
      }
    }
    expect(() => expect(() => {}).not.toChangeValue(() => new Day())).toThrow('without end')
  })
})

describe('toChangeValue with hidden state inside the value', () => {
  class Counter {
    name = 'visits'
    #count = 0
    add() {
      return ++this.#count
    }
  }

  test.each([
    ['private fields beside public ones', () => new Counter()],
    ['a nested instance', () => ({ counter: new Counter() })],
    ['a WeakMap', () => ({ cache: new WeakMap() })],
  ])('does not say that nothing changed: %s', (_name, make) => {
    const store = make()
    expect(failureOf(() => expect(() => {}).not.toChangeValue(() => store))).toContain('has hidden state')
    expect(() => Object.assign(store, { extra: 1 })).toChangeValue(() => store)
  })
})

test('an assertion that outlives its scope does not also fail later, in another test', async () => {
  let finish!: () => void
  let isSettled = false
  const action = () => new Promise<void>((resolve) => (finish = resolve))
  const note = () => (isSettled = true)
  const message = await asyncFailureOf(
    async () => void Promise.resolve(expect(action).toChangeValue(() => 1)).then(note, note),
  )
  finish()
  await new Promise((resolve) => setTimeout(resolve))
  expect([message.includes('still waiting'), isSettled]).toEqual([true, false])
})

test('toChangeValue throws rather than miss a change that lies too deep', () => {
  const bottom = { count: 0 }
  let chain: object = bottom
  for (let i = 0; i < 300; i++) chain = { chain }
  expect(() => expect(() => bottom.count++).not.toChangeValue(() => chain)).toThrow('levels')
})

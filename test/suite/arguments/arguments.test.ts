import { anyArgs, call, calls, configure, instanceOf, matching, mock, partial, same, stub } from 'callbook'
import { failureOf, runner } from '../support'

/** What the ledger holds for `value` after `change` has had its way with it. */
function recorded<T>(value: T, change: (value: T) => unknown): T {
  const take = stub()
  take(value)
  change(value)
  return calls(take)[0].args[0]
}

class Cart {
  items = [1]
}

describe('an argument', () => {
  test('that gets a third item after the call matches the two-item list, for the runner too', () => {
    const take = stub()
    const list = [1, 2]
    take(list)
    const { calls: kept } = take.mock
    list.push(3)
    expect(take).toHaveBeenCalledWith([1, 2])
    expect(take).not.toHaveBeenCalledWith([1, 2, 3])
    expect(take).toHaveBeenCalledWithSequence([[[1, 2]]])
    expect(kept).toEqual([[[1, 2]]])
    expect(calls()[0].rawArgs[0]).toBe(list)
  })

  test('is the original while unchanged, beside one that has changed', () => {
    const take = stub()
    const [still, changing] = [{ a: new Map([[1, new Date(0)]]), b: Uint8Array.of(1), c: null }, { n: 1 }]
    take(still, changing)
    changing.n++
    expect(calls()[0].args[0]).toBe(still)
    expect(take.mock.calls[0][0]).toBe(still)
    expect(calls()[0].args[1]).toEqual({ n: 1 })
  })

  const key = Symbol('key')
  test.each<[string, () => any, (value: any) => unknown]>([
    ['a nested field', () => ({ a: { b: [{ c: 1 }] } }), (v) => v.a.b[0].c++],
    ['an added field', () => ({}), (v) => (v.a = 1)],
    ['a swapped field', () => ({ a: undefined }), (v) => delete v.a && (v.b = undefined)],
    ['a symbol field', () => ({ [key]: 1 }), (v) => v[key]++],
    ['an object with no prototype', () => Object.assign(Object.create(null), { a: 1 }), (v) => v.a++],
    ['a sparse array', () => Object.assign([], { 2: 'c' }), (v) => (v[0] = 'a')],
    ['a shortened array', () => [1, 2], (v) => v.pop()],
    ["a map's value", () => new Map([['a', { n: 1 }]]), (v) => v.get('a').n++],
    ["a map's entries", () => new Map([['a', [1]]]), (v) => v.set('a', [2])],
    ['a set', () => new Set([1]), (v) => v.add(2)],
    ['a date', () => ({ at: new Date(0) }), (v) => v.at.setTime(1)],
    ['a byte array', () => Uint16Array.of(1, 2, 3).subarray(1), (v) => v.fill(0)],
    ['a data view', () => new DataView(Uint8Array.of(1).buffer), (v) => v.setInt8(0, 2)],
    ['an array buffer', () => Uint8Array.of(1).buffer, (v) => new Uint8Array(v).fill(2)],
  ])('with %s is as it was', (_, create, change) => {
    const live = create()
    const copy = recorded(live, change)
    expect(copy).not.toBe(live)
    expect(copy).toStrictEqual(create())
  })

  test('made under fake timers is copied too', () => {
    runner.useFakeTimers()
    const date = new Date(5)
    runner.useRealTimers()
    expect(recorded(date, (value) => value.setTime(6)).getTime()).toBe(5)
  })

  test('keeps its cycles and shared parts', () => {
    const shared = { n: 1 }
    const graph: any = { a: shared, b: shared }
    graph.self = graph
    const copy = recorded(graph, () => shared.n++)
    expect(copy.self).toBe(copy)
    expect(copy.a).toBe(copy.b)
    expect(copy.a.n).toBe(1)
  })

  test('keeps instances, functions, mocks and what poses as a built-in by reference', () => {
    const parts = [
      new Cart(),
      () => {},
      mock(),
      Object.create({ a: 1 }),
      Object.create(Map.prototype),
      Object.create(Array.prototype),
    ]
    const copy = recorded([...parts], (list) => list.pop())
    parts.forEach((part, i) => expect(copy[i]).toBe(part))
  })

  test('keeps its hidden properties, and the fields of a list', () => {
    const list = Object.assign([1], { total: 5 })
    const copy = recorded(Object.defineProperty({ list }, 'hidden', { value: 1 }) as any, () => list.push(2))
    expect([copy.hidden, copy.list.total, copy.list.length]).toEqual([1, 5, 1])
  })

  test('that is a list is copied without running a getter or a constructor', () => {
    const get = stub('get').returns(1)
    const made = stub('made')
    class Stack extends Array {
      constructor() {
        super()
        made()
      }
    }
    configure({ snapshotArgs: [Stack] })
    expect(recorded(Object.defineProperty([0], 0, { get }), (list) => list.push(2))).toHaveLength(1)
    expect(recorded(new Stack(), (stack) => stack.push(2))).toHaveLength(0)
    expect([get.mock.calls.length, made.mock.calls.length]).toEqual([0, 1])
  })

  test('is copied without running a getter', () => {
    const get = stub('get').returns(1)
    const copy = recorded(
      Object.defineProperty({ n: 1 } as any, 'lazy', { get, enumerable: true }),
      (value) => value.n++,
    )
    expect(get).not.toHaveBeenCalled()
    expect([copy.n, copy.lazy]).toEqual([1, 1])
  })
})

describe('the budget', () => {
  test('covers 10,000 values of a call, the shallowest first', () => {
    const within = Array(9_000).fill(0)
    expect(recorded(within, (list) => list.fill(1))[0]).toBe(0)
    const value = {
      n: 1,
      huge: Array(10_001).fill(0),
      wide: Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`k${i}`, 0])),
    }
    const copy = recorded(value, () => value.n++)
    expect(copy.n).toBe(1)
    expect(copy.huge).toBe(value.huge)
    expect(copy.wide).toBe(value.wide)
  })

  test('a very wide object still gets a short message', () => {
    const take = stub('take')
    take(Object.fromEntries(Array.from({ length: 10_008 }, (_, i) => [`k${i}`, 0])))
    const message = failureOf(() => expect(take).toHaveBeenCalledWithSequence([[{ k0: 1 }]]))
    expect(message).toContain('differs at k0: expected 1, received 0.')
    expect(message.length).toBeLessThan(600)
  })

  test('covers a mebibyte of bytes', () => {
    expect(recorded(new Uint8Array(2 ** 20), (bytes) => bytes.fill(1))[0]).toBe(0)
    expect(recorded(new Uint8Array(2 ** 20 + 1), (bytes) => bytes.fill(1))[0]).toBe(1)
  })

  test('lets a very deep chain be recorded, compared by identity and printed', () => {
    let chain: any = { depth: 0 }
    for (let depth = 1; depth < 200_000; depth++) chain = { depth, next: chain }
    const take = stub('take')
    take(chain)
    chain.depth = -1
    expect(calls()[0].args[0]).toHaveProperty('depth', 199_999)
    expect([call(take, same(chain))]).toHaveBeenCalledInOrder()
    expect(failureOf(() => expect(take).toHaveBeenCalledWithSequence([[{ depth: 1 }]])).length).toBeLessThan(
      1000,
    )
  })
})

describe('snapshotArgs', () => {
  test('false keeps everything by reference', () => {
    configure({ snapshotArgs: false })
    expect(recorded([1], (list) => list.push(2))).toEqual([1, 2])
  })

  test('with classes copies their instances, and those of subclasses, but no other', () => {
    class BigCart extends Cart {}
    class Tags extends Set<string> {}
    class Other {
      n = 1
    }
    configure({ snapshotArgs: [Cart, Tags, URL] })
    expect(recorded(new BigCart(), (cart) => cart.items.push(2))).toStrictEqual(new BigCart())
    expect(recorded(new Tags(), (tags) => tags.add('a'))).toStrictEqual(new Tags())
    expect(recorded(new Other(), (other) => other.n++).n).toBe(2)
    expect(recorded([new URL('http://127.0.0.1/')], (list) => list.pop())[0].host).toBe('127.0.0.1')
  })
})

describe('matching arguments', () => {
  const matches = (args: unknown[], pattern: unknown[]) => {
    const take = stub().returns(false)
    take.when(...pattern).returns(true)
    return take(...args)
  }
  class HttpError extends Error {
    status = 404
  }
  const cyclic = (): any => {
    const value: any = { a: 1 }
    return Object.assign(value, { self: value })
  }
  const reference = {}

  test.each<[string, unknown, unknown, unknown]>([
    ['equal data', { a: [1], b: undefined }, { a: [1] }, { a: [2] }],
    ['URLs', new URL('http://127.0.0.1/a'), new URL('http://127.0.0.1/a'), new URL('http://127.0.0.1/b')],
    ['sets', new Set([1]), new Set([1]), new Set([2])],
    ["the runner's matchers", { id: expect.any(Number) }, { id: 1 }, { id: '1' }],
    [
      'partial, deeply',
      partial({ to: { zip: '1' } }),
      { to: { zip: '1', city: 'x' }, n: 1 },
      { to: { zip: '2' } },
    ],
    ['partial, of a missing object', partial({ to: {} }), { to: { a: 1 } }, { to: null }],
    [
      'partial, in arrays',
      partial({ items: [{ id: 1 }] }),
      { items: [{ id: 1, n: 2 }] },
      { items: [{ id: 1 }, { id: 2 }] },
    ],
    ['partial, of an array', partial([{ id: 1 }]), [{ id: 1, n: 2 }], []],
    [
      'partial, with dates and matchers',
      partial({ at: new Date(1), id: expect.any(Number) }),
      { at: new Date(1), id: 1 },
      { at: new Date(2), id: 1 },
    ],
    ['partial, of a cycle', partial(cyclic()), cyclic(), { a: 1, self: { a: 2 } }],
    ['instanceOf', instanceOf(HttpError), new HttpError(), new Error()],
    [
      'instanceOf with fields',
      instanceOf(HttpError, { message: 'gone' }),
      new HttpError('gone'),
      new HttpError('other'),
    ],
    ['matching', matching((n: number) => n > 1), 2, 1],
    ['same', same(reference), reference, {}],
  ])('%s', (_, pattern, right, wrong) => {
    expect([matches([right], [pattern]), matches([wrong], [pattern])]).toEqual([true, false])
  })

  test('counts arguments, unless anyArgs stands for the rest', () => {
    expect([matches([1, undefined], [1]), matches([], [undefined])]).toEqual([false, false])
    expect([[], [1], [1, 2, 3], [2]].map((args) => matches(args, [1, anyArgs]))).toEqual([
      false,
      true,
      true,
      false,
    ])
  })

  test("uses the runner's custom testers", () => {
    class Money {
      constructor(public text: string) {}
    }
    expect.addEqualityTesters([
      (a, b) => (a instanceof Money && b instanceof Money ? Number(a.text) === Number(b.text) : undefined),
    ])
    expect([
      matches([new Money('1.0')], [new Money('1')]),
      matches([new Money('2')], [new Money('1')]),
    ]).toEqual([true, false])
  })

  test('same finds an object that has changed since, nested too', () => {
    const take = stub()
    const order = { lines: [1] }
    take(order)
    order.lines.push(2)
    expect(take).toHaveBeenCalledWithSequence([[same(order)]])
    expect(take).toHaveBeenCalledWithSequence([[{ lines: same(order.lines) }]])
  })

  test("works in the runner's own matchers, and prints well there and in ours", () => {
    const take = stub('take')
    take({ a: 1, b: 2 })
    expect(take).toHaveBeenCalledWith(partial({ a: 1 }))
    expect(failureOf(() => expect(take).toHaveBeenCalledWith(partial({ a: 2 })))).toContain(
      'partial({ a: 2 })',
    )
    const printed = (matcher: unknown) =>
      /✗ 1 take\((.*)\)/.exec(failureOf(() => expect(take).toHaveBeenCalledWithSequence([[matcher]])))![1]
    expect(printed(instanceOf(Cart, { items: [] }))).toBe('instanceOf(Cart, { items: [] })')
    expect(printed(instanceOf(Cart))).toBe('instanceOf(Cart)')
    expect(printed(matching(Number.isInteger))).toBe('matching(isInteger)')
    expect(printed(matching((n) => n === 1))).toMatch(/^matching\(.*n === 1/)
    expect(printed(same(1))).toBe('same(1)')
    expect(printed(partial([1]))).toBe('partial([1])')
    expect(printed(expect.any(String))).toBe('Any<String>')
    expect(printed(expect.objectContaining({ a: 2 }))).toBe('ObjectContaining { a: 2 }')
    expect(printed({ asymmetricMatch: () => false })).toBe('a custom matcher')
  })

  test.each<[() => unknown, string]>([
    [() => matches([1], [matching((async () => false) as never)]), 'the predicate gave a promise'],
    [() => matches([[1]], [[anyArgs]]), 'anyArgs works only as the last argument'],
    [() => partial(1 as never), 'must be an object literal or an array'],
    [() => instanceOf(1 as never), 'the class must be a function'],
    [() => instanceOf(Error, new Error('a')), 'the fields must be an object literal'],
    [() => matching(1 as never), 'the predicate must be a function'],
  ])('refuses misuse %#', (misuse, message) => {
    expect(failureOf(misuse)).toContain(message)
  })
})

describe('a near miss names the first difference', () => {
  const long = 'x'.repeat(200)
  test.each<[unknown, unknown, string]>([
    [
      { items: [{ id: 1 }, { id: 2 }] },
      { items: [{ id: 1 }, { id: 3 }] },
      ' at items[1].id: expected 3, received 2.',
    ],
    [{ 'content-type': 'a' }, { 'content-type': 'b' }, ' at ["content-type"]: expected "b", received "a".'],
    [{ [Symbol.for('s')]: 1 }, { [Symbol.for('s')]: 2 }, ' at [Symbol(s)]: expected 2, received 1.'],
    [{ a: 1, extra: 2 }, { a: 1 }, ' at extra: expected undefined, received 2.'],
    [{ a: { b: 1 }, c: 1 }, partial({ a: { b: 2 } }), ' at a.b: expected 2, received 1.'],
    [{ a: 1 }, expect.objectContaining({ a: 2 }), ' at a: expected 2, received 1.'],
    [Uint8Array.of(1, 2), Uint8Array.of(1, 3), ' at [1]: expected 3, received 2.'],
    [
      new URLSearchParams('a=1'),
      new URLSearchParams('a=2'),
      ': expected URLSearchParams(a=2), received URLSearchParams(a=1).',
    ],
    [new Set([1]), new Set([2]), ': expected Set { 2 }, received Set { 1 }.'],
    [`${long}a`, `${long}b`, `: expected "…${'x'.repeat(20)}b", received "…${'x'.repeat(20)}a".`],
    [
      () => 1,
      () => 1,
      ': expected [Function anonymous], received [Function anonymous] (they look alike, but are not the same).',
    ],
  ])('%#', (actual, expected, text) => {
    const take = stub()
    take('same', actual)
    expect(failureOf(() => expect(take).toHaveBeenCalledWithSequence([['same', expected]]))).toContain(
      `Argument 2 differs${text}`,
    )
  })

  test('and keeps a long diff short', () => {
    const message = failureOf(() => {
      const take = stub()
      take.when(Array(200).fill('a')).returns(1)
      take(Array(200).fill('b'))
    })
    expect(message).toMatch(/… \d+ more lines/)
    expect(message.split('\n').length).toBeLessThan(45)
  })
})

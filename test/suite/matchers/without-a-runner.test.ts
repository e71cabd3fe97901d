import { call, scope, stub } from 'callbook'
import { failureOf, runner } from '../support'

// Under node:test and the like there is no runner to compare and order for us. This takes the runner away for a moment.
function withoutRunner<T>(body: () => T): T {
  const host = (globalThis as any)[Symbol.for('callbook')].get('host')
  const installed = host.runner
  host.runner = undefined
  try {
    return scope(body)
  } finally {
    host.runner = installed
  }
}

function matches(actual: unknown, expected: unknown): boolean {
  const take = stub().returns(false)
  take.when(expected).returns(true)
  return take(actual)
}

const cyclic = (n: number) => {
  const value: any = { n }
  return Object.assign(value, { self: value })
}
class Point {
  constructor(public x: number) {}
}

test("our own equality agrees with the runner's on every pair of these values", () => {
  const create = (): unknown[] => [
    ...[
      0,
      -0,
      NaN,
      '0',
      null,
      undefined,
      Object(0),
      Object('0'),
      {},
      { a: undefined },
      { x: 1 },
      new Point(1),
      new Point(2),
    ],
    ...[
      [],
      [null],
      [1, 2],
      [2, 1],
      { [Symbol.for('s')]: 1 },
      cyclic(1),
      cyclic(2),
      new Date(0),
      new Date(1),
      /a/,
      /a/g,
    ],
    ...[new Error('a'), new Error('b'), new Set([1, 2]), new Set([2, 1]), new Set([1]), new Set([{ x: 1 }])],
    ...[new Map([[1, 2]]), new Map([[1, 3]]), Uint8Array.of(1), Uint8Array.of(2), Uint8Array.of(1, 2)],
    ...[
      new URL('http://127.0.0.1/a'),
      new URL('http://127.0.0.1/b'),
      new URLSearchParams('a=1'),
      new URLSearchParams('a=2'),
    ],
  ]
  const table = () =>
    create().map((actual) =>
      [...create(), { x: expect.any(Number) }].map((expected) => Number(matches(actual, expected))).join(''),
    )
  expect(withoutRunner(table)).toEqual(table())
})

test('our own equality looks into array buffers', () => {
  const buffer = (byte: number) => Uint8Array.of(byte).buffer
  expect(withoutRunner(() => [matches(buffer(1), buffer(1)), matches(buffer(1), buffer(2))])).toEqual([
    true,
    false,
  ])
})

test('doubles are ordered among themselves, but never guessed among native mocks', () => {
  withoutRunner(() => {
    const [a, b] = [stub(), stub()]
    a(1)
    b()
    expect([call(a, 1), b]).toHaveBeenCalledInOrder()
    expect([b, a]).not.toHaveBeenCalledInOrder()
    expect(() => expect([a, runner.fn()]).toHaveBeenCalledInOrder()).toThrow("only with 'callbook/setup'")
  })
})

test('a near miss still names the field', () => {
  const message = withoutRunner(() =>
    failureOf(() => {
      const take = stub()
      take.when({ a: 1 }).returns(1)
      take({ a: 2 })
    }),
  )
  expect(message).toMatch(/Argument 1 differs at a: expected 1, received 2.$/)
})

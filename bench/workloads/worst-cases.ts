import { anyOrder, call, same, scope, stub } from 'callbook'
import { collectGarbage, note, time } from './measure'

/** Times what the library does with an input that is built beforehand, and notes the heap that it keeps. */
function worst<T>(name: string, build: () => T, work: (input: T) => void): void {
  const memory = () => (
    collectGarbage(),
    (process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers) / 2 ** 20
  )
  test(
    name,
    () => {
      const input = build()
      const before = memory()
      time(`worst time ${name}`, () => work(input))
      note(`worst heap ${name}`, Math.max(0, memory() - before))
      expect(input).not.toBeNull()
    },
    30_000,
  )
}

/** Records it, finds it, and fails with a message about it. */
function recordAndAssert(argument: unknown, calls = 1): void {
  const take = stub('take')
  for (let i = 0; i < calls; i++) take(argument)
  expect([call(take, same(argument))]).toHaveBeenCalledInOrder()
  expect(() => expect([call(take, { other: 1 })]).toHaveBeenCalledInOrder()).toThrow('The nearest call is')
}

const tree = (depth: number): object => (depth === 0 ? {} : Array.from({ length: 10 }, () => tree(depth - 1)))

worst('A tree of a million nodes', () => ({ tree: tree(6) }), recordAndAssert)
worst(
  'An object with a million keys',
  () => Object.fromEntries(Array.from({ length: 1e6 }, (_, i) => [`k${i}`, i])),
  recordAndAssert,
)
worst(
  'A chain 200,000 deep',
  () => Array.from({ length: 200_000 }).reduce((next) => ({ next }), {}),
  recordAndAssert,
)
worst(
  'A 100 MB buffer, passed 1,000 times',
  () => Buffer.alloc(100e6),
  (buffer) => recordAndAssert(buffer, 1000),
)
worst(
  '1,000 rules on one stub, each called',
  () => stub('price'),
  (price) => {
    for (let i = 0; i < 1000; i++) price.when({ sku: i }).returns(i)
    for (let i = 0; i < 1000; i++) if (price({ sku: i }) !== i) throw new Error('wrong answer')
    expect(() => scope(() => price({ sku: -1 }))).toThrow('The nearest rule is')
  },
)
worst(
  '50 alike steps in anyOrder, passing and failing',
  () => stub('send'),
  (send) => {
    for (let i = 0; i < 50; i++) send(i)
    const steps = Array.from({ length: 50 }, (_, n) =>
      call(send, { asymmetricMatch: (i: number) => i < 50 - n }),
    )
    expect([anyOrder(...steps)]).toHaveBeenCalledInOrder({ exact: true })
    expect(() => expect([anyOrder(...steps, send)]).toHaveBeenCalledInOrder()).toThrow('did not happen')
  },
)
worst(
  'A stub called in an endless loop',
  () => stub('poll'),
  (poll) => {
    const loop = () => {
      for (;;) poll({ attempt: 1 })
    }
    expect(() => scope(loop)).toThrow('endless loop')
  },
)

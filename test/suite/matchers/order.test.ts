import { anyArgs, anyOrder, call, rejected, resolved, settled, stub } from 'callbook'
import { errorOf, failureOf, runner, withoutPlaces } from '../support'

let a: any, b: any, c: any
beforeEach(() => void ([a, b, c] = [stub('a'), stub('b'), stub('c')]))

const orderFailure = (steps: unknown, options?: { exact: boolean }) =>
  withoutPlaces(failureOf(() => expect(steps).toHaveBeenCalledInOrder(options)))

describe('toHaveBeenCalledInOrder', () => {
  test('gives each step an event of its own', () => {
    for (const fn of [a, b, a]) fn()
    expect([a, b, a]).toHaveBeenCalledInOrder()
    expect([b, a]).toHaveBeenCalledInOrder()
    expect(orderFailure([b, a, b])).toContain(
      'Step 3 of 3 did not happen: b was called only once, and other steps account for that.',
    )
    expect(orderFailure([a, a, a])).toContain('a was called only twice')
  })

  test('says so when a step was never called', () => {
    a()
    expect(orderFailure([a, b])).toContain('Step 2 of 2 did not happen: b was never called.')
    expect(orderFailure([b])).toContain('What happened\n    (nothing)')
  })

  test('reads call(fn) as a call with no arguments', () => {
    a(1)
    expect([call(a)]).not.toHaveBeenCalledInOrder()
    expect([call(a, anyArgs)]).toHaveBeenCalledInOrder()
  })

  test('finds an anyOrder that a greedy pick would miss', () => {
    a(1)
    a(2)
    b()
    expect([anyOrder(a, call(a, 1)), b]).toHaveBeenCalledInOrder()
    expect([anyOrder(b, anyOrder(call(a, 2), a))]).toHaveBeenCalledInOrder({ exact: true })
    expect([anyOrder(call(a, 1), call(a, 1)), b]).not.toHaveBeenCalledInOrder()
    expect([b, anyOrder(a, a)]).not.toHaveBeenCalledInOrder()
  })

  test('decides 50 alike steps in anyOrder either way', () => {
    for (let i = 0; i < 50; i++) a(i)
    const atMost = (n: number) => call(a, { asymmetricMatch: (i: number) => i <= n })
    const steps = Array.from({ length: 50 }, (_, i) => atMost(49 - i))
    expect([anyOrder(...steps)]).toHaveBeenCalledInOrder({ exact: true })
    expect([anyOrder(...steps.slice(1), atMost(48))]).not.toHaveBeenCalledInOrder()
  })

  test("interleaves the runner's mocks exactly", () => {
    const native = runner.fn().mockName('native')
    for (let i = 0; i < 40; i++) (i % 3 ? a : native)(i)
    const steps = Array.from({ length: 40 }, (_, i) => call(i % 3 ? a : native, i))
    expect(steps).toHaveBeenCalledInOrder({ exact: true })
    expect(orderFailure([call(a, 1), call(native, 0)])).toContain('native was called before a.')
  })

  test('with exact needs a step for every call to the doubles it names, and to no other', () => {
    for (const fn of [a, c, b, a, a]) fn()
    expect([a, b, a, a]).toHaveBeenCalledInOrder({ exact: true })
    expect(orderFailure([a, b, a], { exact: true })).toContain(
      'The steps happened in order, but none accounts for a() at <place>.',
    )
    expect(orderFailure([a, b], { exact: true })).toContain(', nor for 1 other call.')
  })

  test('under not fails when the order holds', () => {
    a()
    expect(failureOf(() => expect([a]).not.toHaveBeenCalledInOrder())).toMatch(
      /^expect\(steps\).not.toHaveBeenCalledInOrder\(\)\n\nThe steps did happen/,
    )
  })
})

describe('a native mock that tests share', () => {
  const native = runner.fn()
  test.each([1, 2])("gives only this test's calls (%i)", () => {
    expect([native]).not.toHaveBeenCalledInOrder()
    native()
    expect(native).toHaveBeenCalledWithSequence([[]])
  })
})

describe('the moment a promise settles', () => {
  beforeEach(() => a.resolves({ id: 'pay_1' }))

  test('comes before the next call only if it was awaited', async () => {
    await a(1)
    b()
    expect([resolved(a), b]).toHaveBeenCalledInOrder({ exact: true })
    expect([a, settled(call(a, 1)), b]).toHaveBeenCalledInOrder({ exact: true })
    expect([rejected(a)]).not.toHaveBeenCalledInOrder()
  })

  test('shows a missing await', async () => {
    const paying = a(4200)
    b('kim@example.com')
    c('+15550100')
    await paying
    expect(orderFailure([resolved(a), call(b, 'kim@example.com'), c])).toBe(
      [
        'expect(steps).toHaveBeenCalledInOrder()',
        '',
        'Step 2 of 3 came too early: b was called before a had resolved.',
        'Is an await missing near <place>?',
        '',
        'Expected',
        '  ✓ 1 resolved a',
        '  ✗ 2 b("kim@example.com")',
        '    3 c',
        '',
        'What happened',
        '    1 a(4200) <place>',
        '  ✗ 2 b("kim@example.com") <place>',
        '    3 c("+15550100") <place>',
        '  ✓ 4 a resolved { id: "pay_1" }',
      ].join('\n'),
    )
  })

  test('shows a missing await while the call is still pending, too', () => {
    a.resolves(1, { delay: 50 })()
    b()
    expect(orderFailure([resolved(a), b])).toContain(
      'b was called while a was still pending.\nIs an await missing near <place>?',
    )
  })

  test('blames no await when the calls themselves are the wrong way round', async () => {
    b()
    await a()
    expect(orderFailure([resolved(a), b])).not.toContain('await')
    expect(orderFailure([resolved(a), a])).toContain('a was called before a had resolved')
  })

  test('says when it is pending, or ended the other way', async () => {
    b.hangs()()
    await a()
    expect(orderFailure([settled(b)])).toContain('b was called, but is still pending.')
    expect(orderFailure([rejected(a)])).toContain('a was called, but resolved { id: "pay_1" } instead.')
  })

  test('with exact, may stand for a call whose start no step takes', async () => {
    await Promise.all([a(1), a(2)])
    expect([a, resolved(a)]).toHaveBeenCalledInOrder({ exact: true })
    expect([call(a, 2), resolved(a)]).toHaveBeenCalledInOrder({ exact: true })
    expect([call(a, 2), resolved(call(a, 2))]).not.toHaveBeenCalledInOrder({ exact: true })
  })

  test('with exact, decides many overlapping calls', async () => {
    await Promise.all(Array.from({ length: 60 }, (_, i) => a(i)))
    b(1)
    b(2)
    const times = (n: number, step: unknown) => Array(n).fill(step)
    expect([...times(30, a), ...times(30, resolved(a)), b, b]).toHaveBeenCalledInOrder({ exact: true })
    expect([anyOrder(...times(60, a)), anyOrder(...times(60, resolved(a)))]).toHaveBeenCalledInOrder({
      exact: true,
    })
    expect([...times(31, a), ...times(30, resolved(a)), call(b, 2)]).not.toHaveBeenCalledInOrder({
      exact: true,
    })
  })

  test('with exact, gives up with an error where the ways to account for them are too many', async () => {
    await Promise.all(Array.from({ length: 40 }, (_, i) => a(i)))
    b(1)
    b(2)
    // No two settlings match the same steps, and the one call to b that is left over shows only at the end.
    const each = Array.from({ length: 20 }, (_, i) =>
      resolved(call(a, { asymmetricMatch: (n: number) => n % 20 !== i })),
    )
    const steps = [...Array(21).fill(a), ...each, call(b, 2)]
    expect(() => expect(steps).not.toHaveBeenCalledInOrder({ exact: true })).toThrow('too many ways to try')
  }, 60_000)
})

describe('the message', () => {
  test('shows the nearest call, and that its argument has changed since', () => {
    const order = { id: 1, items: ['x'] }
    a('other')
    a(order)
    order.items.push('y')
    const error = errorOf(() => expect([call(a, order)]).toHaveBeenCalledInOrder()) as any
    expect(orderFailure([call(a, order)])).toContain(
      [
        'Step 1 of 1 did not happen: a was never called with these arguments.',
        'The nearest call is a({ id: 1, items: ["x"] }) at <place>',
        'Argument 1 differs at items[1]: expected "y", received undefined.',
        'Argument 1 was changed after the call; it is compared as it was then.',
      ].join('\n'),
    )
    expect(error.matcherResult ?? error).toMatchObject({
      actual: [{ id: 1, items: ['x'] }],
      expected: [order],
    })
  })

  test('looks for the nearest call among those that no step has taken', () => {
    a('paid')
    a('x')
    expect(orderFailure([call(a, 'paid'), call(a, 'pain')])).toContain('The nearest call is a("x")')
    expect(orderFailure([a, a, call(a, 'pain')])).toContain('The nearest call is a("paid")')
  })

  test('marks the steps of an anyOrder', () => {
    for (const fn of [b, a, c]) fn()
    expect(orderFailure([anyOrder(a, c), b])).toContain('  ✓ 1 any order: a\n  ✓ 2            c\n  ✗ 3 b')
    expect(orderFailure([anyOrder(c, a), b])).toContain('b was called before c.')
  })

  test('stays short and within 80 columns, whatever the ledger holds', () => {
    for (let i = 0; i < 5000; i++) a(i, 'long '.repeat(100), 10n)
    const steps = Array.from({ length: 100 }, (_, i) => call(a, i === 70 ? 5 : i * 10, anyArgs))
    const lines = failureOf(() => expect(steps).toHaveBeenCalledInOrder()).split('\n')
    expect(lines.length).toBeLessThan(55)
    expect(lines.slice(4).filter((line) => line.length > 76)).toEqual([])
    expect(lines).toContainEqual(expect.stringMatching(/✗ +71 a\(5, anyArgs\)/))
    expect(lines).toContainEqual(expect.stringMatching(/✗ +6 a\(5, "long/))
  })
})

describe('toHaveBeenCalledWithSequence', () => {
  const sequenceFailure = (sequence: unknown[][]) =>
    withoutPlaces(failureOf(() => expect(a).toHaveBeenCalledWithSequence(sequence)))

  test.each([() => stub(), () => runner.fn()])('needs all the calls, in order (%#)', (create) => {
    const fn = create()
    expect(fn).toHaveBeenCalledWithSequence([])
    fn(1, 'a')
    fn(2, 'b')
    expect(fn).toHaveBeenCalledWithSequence([
      [1, 'a'],
      [expect.any(Number), anyArgs],
    ])
    for (const wrong of [
      [],
      [[1, 'a']],
      [
        [2, 'b'],
        [1, 'a'],
      ],
      [[1, 'a'], [2, 'b'], []],
    ])
      expect(fn).not.toHaveBeenCalledWithSequence(wrong)
  })

  test('names the call that differs, is missing, or is extra', () => {
    expect(sequenceFailure([[1]])).toContain(
      'Expected 1 call, but a was never called.\nThe first missing one is a(1).',
    )
    a(1)
    a(2)
    expect(sequenceFailure([[1], [3]])).toContain(
      'Call 2 to a at <place> has other arguments.\nArgument 1 differs: expected 3, received 2.',
    )
    expect(sequenceFailure([[1], [3], [4]])).toContain('  ✓ 1 a(1)\n  ✗ 2 a(3)\n    3 a(4)')
    expect(sequenceFailure([[1]])).toContain(
      'Expected 1 call, but a was called twice.\nThe first extra one is a(2) at <place>.',
    )
    expect(failureOf(() => expect(a).not.toHaveBeenCalledWithSequence([[1], [2]]))).toContain(
      'These are exactly the calls to a.',
    )
  })
})

describe('a misused matcher throws, under not too', () => {
  test.each<[string, (expectThat: (subject: unknown) => any) => unknown, string]>([
    ['no steps', (e) => e([]).toHaveBeenCalledInOrder(), 'needs at least one step'],
    ['no list', (e) => e(a).toHaveBeenCalledInOrder(), 'Write it as expect([first, second])'],
    [
      'a real function',
      (e) => e([a, Math.max]).toHaveBeenCalledInOrder(),
      'step 2 is [Function max], which is not a double or a mock function.\nIts calls are not recorded',
    ],
    ["a call's result", (e) => e([a()]).toHaveBeenCalledInOrder(), 'step 1 is undefined'],
    ['a misspelt option', (e) => e([a]).toHaveBeenCalledInOrder({ exactly: true }), 'Did you mean "exact"?'],
    [
      'a call that gave no promise',
      (e) => (a(), e([resolved(a)]).toHaveBeenCalledInOrder()),
      'needs a promise, but the call returned undefined',
    ],
    ['the settling of a native mock', (e) => e([resolved(runner.fn())]), 'does not record when it settles'],
    ['an expectation', (e) => e([a.expects().never()]).toHaveBeenCalledInOrder(), 'with inOrder(…)'],
    ['two moments', (e) => e([settled(resolved(a))]), 'the step is already resolved'],
    ['an empty anyOrder', (e) => e([anyOrder()]), 'with none it would always pass'],
    [
      'a subject that is no double',
      (e) => e(() => {}).toHaveBeenCalledWithSequence([]),
      'the subject is [Function anonymous]',
    ],
    [
      'a flat sequence',
      (e) => e(a).toHaveBeenCalledWithSequence([1, 2]),
      "one list that holds each call's arguments",
    ],
    [
      'a spread sequence',
      (e) => e(a).toHaveBeenCalledWithSequence([], [2]),
      "one list that holds each call's arguments",
    ],
  ])('%s', (_, misuse, message) => {
    expect(failureOf(() => misuse((subject) => expect(subject)))).toContain(message)
    expect(failureOf(() => misuse((subject) => expect(subject).not))).toContain(message)
  })
})

import { anyArgs, fake, mock, scope, spy, stub } from 'callbook'
import fc from 'fast-check'

// The choice of answer and expectation, against a model that follows the manual word for word.

const pattern = fc.constantFrom<number | 'any'>(0, 1, 'any')
const limit = fc.constantFrom<{ times?: number; onCall?: number }>(
  {},
  {},
  { times: 1 },
  { times: 2 },
  { onCall: 1 },
  { onCall: 2 },
)
const bounds = fc.constantFrom([1, 1], [2, 2], [1, Infinity], [0, Infinity], [0, 1], [0, 0])
const operation = fc.oneof(
  fc.record({ type: fc.constant('default' as const), limit }),
  fc.record({ type: fc.constant('when' as const), pattern, limit }),
  fc.record({
    type: fc.constant('expects' as const),
    pattern,
    bounds,
    limit: fc.constantFrom(undefined, {}, { onCall: 2 }),
  }),
  { arbitrary: fc.record({ type: fc.constant('call' as const), arg: fc.nat(2) }), weight: 4 },
)
type Operation = typeof operation extends fc.Arbitrary<infer T> ? T : never

const KINDS = {
  stub: () => stub(),
  spy: () => spy((): unknown => 'real'),
  mock: () => mock<any>().run,
  fake: () => fake<any>({}, { otherwise: 'otherwise' }).run,
}

function model(kind: keyof typeof KINDS, script: Operation[]): unknown[] {
  const declared: any[] = []
  const results: unknown[] = []
  script.forEach((step, id) => {
    if (step.type !== 'call')
      return void declared.push({ ...step, id, calls: step.type === 'default' ? results.length : 0, used: 0 })
    const matching = (type: string) =>
      declared.filter((d) => d.type === type && ['any', undefined, step.arg].includes(d.pattern))
    for (const d of matching('default')) d.calls++
    const candidates = matching('expects')
    const withRoom = candidates.filter((d) => d.calls < d.bounds[1])
    const expectation =
      withRoom.find((d) => d.calls < d.bounds[0]) ??
      withRoom.find((d) => d.bounds[1] < Infinity) ??
      withRoom[0]
    if (candidates.some((d) => d.bounds[1] === 0) || (candidates.length > 0 && !expectation))
      return void results.push('violation')
    for (const d of [...matching('when'), expectation]) if (d) d.calls++

    for (const tier of [expectation?.limit ? [expectation] : [], matching('when'), matching('default')]) {
      const limited = tier.find((d) => d.used < d.limit.times || d.calls === d.limit.onCall)
      const answer = limited ?? tier.findLast((d) => !d.limit.times && !d.limit.onCall)
      if (!answer) continue
      answer.used++
      return void results.push(answer.id)
    }
    const isStrict = kind === 'mock' || (kind === 'stub' && declared.some((d) => d.type !== 'default'))
    results.push(isStrict && !expectation ? 'violation' : ({ spy: 'real', fake: 'otherwise' } as any)[kind])
  })
  const fails =
    results.includes('violation') || declared.some((d) => d.type === 'expects' && d.calls < d.bounds[0])
  return [...results, fails ? 'failed' : 'passed']
}

function actual(kind: keyof typeof KINDS, script: Operation[]): unknown[] {
  const results: unknown[] = []
  const declare = (double: any, step: Exclude<Operation, { type: 'call' }>) => {
    if (step.type === 'default') return double
    const rule = double[step.type](step.pattern === 'any' ? anyArgs : step.pattern)
    if (step.type === 'when') return rule
    const [min, max] = step.bounds
    return max === 0
      ? rule.never()
      : min === max
        ? rule.times(min)
        : max === Infinity
          ? rule.atLeast(min)
          : rule.atMost(max)
  }
  try {
    scope(() => {
      const double = KINDS[kind]()
      script.forEach((step, id) => {
        if (step.type !== 'call') {
          const target = declare(double, step)
          return step.limit && target.returns(id, step.limit)
        }
        try {
          results.push(double(step.arg))
        } catch {
          results.push('violation')
        }
      })
    })
    return [...results, 'passed']
  } catch {
    return [...results, 'failed']
  }
}

test('answers and expectations are chosen as the model chooses them', () => {
  let passed = 0
  const kinds = fc.constantFrom(...(Object.keys(KINDS) as (keyof typeof KINDS)[]))
  const property = fc.property(kinds, fc.array(operation, { maxLength: 14, size: 'max' }), (kind, script) => {
    const expected = model(kind, script)
    expect(actual(kind, script)).toEqual(expected)
    if (expected.at(-1) === 'passed') passed++
  })
  // An answer for a call that is over only warns.
  stub(console, 'warn')
  fc.assert(property, { seed: 20_263, numRuns: 2000 })
  expect(passed).toBeGreaterThan(500)
  expect(passed).toBeLessThan(1500)
}, 60_000)

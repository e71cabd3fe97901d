import { anyArgs, calls, matching, scope, spy, stub } from 'callbook'
import { errorOf, failureOf, lineOf, nextTurn, runner, swallow, withoutPlaces } from '../../support'

const error = new Error('down')
const repeat = (fn: () => unknown, n: number) => Array.from({ length: n }, () => fn())

describe('each answer', () => {
  test('returns, throws, resolves and rejects', async () => {
    expect(stub().returns(1)()).toBe(1)
    expect(stub().throws(error)).toThrow(error)
    await expect(stub().resolves(1)()).resolves.toBe(1)
    await expect(stub().rejects(error)()).rejects.toBe(error)
  })

  test('does gets the arguments and this', () => {
    const target = { base: 1, add: (_n: number) => 0 }
    stub(target, 'add').does(function (this: typeof target, n) {
      return this.base + n
    })
    expect(target.add(2)).toBe(3)
  })

  test('callsThrough runs the real one', () => {
    const target = { run: () => 'real' }
    stub(target, 'run').callsThrough({ onCall: 2 })
    expect(repeat(target.run, 3)).toEqual([undefined, 'real', undefined])
  })

  test('callsBack calls the last function argument, but not at once', async () => {
    const [first, last] = [stub('first'), stub('last')]
    stub().callsBack([null, 'text'])('path', first, last, 'options')
    stub().callsBack()(last)
    expect(last).not.toHaveBeenCalled()
    await nextTurn()
    expect(last).toHaveBeenCalledWithSequence([[null, 'text'], []])
    expect(first).not.toHaveBeenCalled()
  })

  test('callsBack on an async method still gives a promise', async () => {
    await expect(
      stub({ async each(_visit: () => void) {} }, 'each').callsBack()(() => {}),
    ).resolves.toBeUndefined()
  })

  test('callsBack with nothing to call is a violation', () => {
    expect(failureOf(() => swallow(() => stub('read').callsBack()('path')))).toContain(
      'read("path") was told to call back',
    )
  })

  test.each<[string, (signal: AbortSignal) => unknown[]]>([
    ['an argument', (signal) => [1, signal]],
    ["an argument's signal", (signal) => [null, { signal }]],
  ])('hangs until %s aborts', async (_, args) => {
    const controller = new AbortController()
    const pending = stub().hangs()(...args(controller.signal))
    await nextTurn()
    expect(calls()[0].outcome).toBe('pending')
    controller.abort(error)
    await expect(pending).rejects.toBe(error)
    expect(calls()[0].outcome).toBe('rejected')
    await expect(stub().hangs()(...args(controller.signal))).rejects.toBe(error)
  })
})

describe('{ delay }', () => {
  beforeEach(() => void runner.useFakeTimers())
  afterEach(() => void runner.useRealTimers())

  test('holds back each async answer on the fake clock', async () => {
    const callback = stub('callback')
    const delay = { delay: 100 }
    const fail = () => {
      throw error
    }
    const all = Promise.allSettled([
      stub().resolves(1, delay)(),
      stub().rejects(error, delay)(),
      stub().does(async () => 2, delay)(),
      stub().does(fail, delay)(),
      spy(async () => 3).callsThrough(delay)(),
    ])
    stub().callsBack([4], delay)(callback)
    await runner.advanceTimersByTimeAsync(99)
    expect(calls().map(({ outcome }) => outcome)).toEqual([...Array(5).fill('pending'), 'returned'])
    await runner.advanceTimersByTimeAsync(1)
    expect((await all).map((result: any) => result.value ?? result.reason)).toEqual([1, error, 2, error, 3])
    expect(callback).toHaveBeenCalledWith(4)
  })

  test('is no call to a spied setTimeout', () => {
    const timer = spy(globalThis, 'setTimeout')
    stub().resolves(1, { delay: 5 })()
    expect(timer).not.toHaveBeenCalled()
    expect(runner.getTimerCount()).toBe(1)
  })
})

describe('which answers', () => {
  test('limited ones first, oldest first, then the newest unlimited one', () => {
    const next = stub().returns('old').returns('a', { times: 2 }).returns('new').returns('b', { times: 1 })
    expect(repeat(next, 5)).toEqual(['a', 'a', 'b', 'new', 'new'])
  })

  test("onCall counts this test's calls to the double, or to the rule", () => {
    const next = stub().returns('-').returns('x', { onCall: 2, times: 2 })
    next.when('r').returns('second', { onCall: 2 })
    expect([next(), next(), next('r'), next(), next('r'), next('r')]).toEqual([
      '-',
      'x',
      'x',
      '-',
      'second',
      '-',
    ])
  })

  test('a rule beats a default in either order, and the newest matching rule wins', () => {
    const rate = stub()
    rate.when(anyArgs).returns('any').when('a').returns('a').when().returns('none')
    rate.returns('default', { times: 5 })
    expect([rate('a'), rate('a', 1), rate(), rate(undefined)]).toEqual(['a', 'any', 'none', 'any'])
  })

  test('with none left, a spy runs the real thing and a stub gives undefined', () => {
    const double = spy((n: number) => n)
    double.when(1).returns(10, { times: 1 })
    expect([double(1), double(1), double(2)]).toEqual([10, 1, 2])
    expect(repeat(stub().returns(1, { times: 1 }), 2)).toEqual([1, undefined])
  })
})

describe('a stub with rules', () => {
  test('refuses another call, with a diff against the nearest rule', () => {
    const failure = errorOf(() => {
      const rate = stub('rate')
      rate.when('EU').returns(0.2)
      rate.when({ country: 'US', address: { zip: '90210' } }).returns(0.095)
      rate({ country: 'US', address: { zip: '10001' } })
    })
    const message = failureOf(() => {
      throw failure
    })
    expect(withoutPlaces(message)).toContain(
      [
        'Unexpected call: rate({ country: "US", address: { zip: "10001" } })',
        'Called at <place>',
        '',
        'The nearest rule is rate({ country: "US", address: { zip: "90210" } })',
        'Declared at <place>',
        'Argument 1 differs at address.zip: expected "90210", received "10001".',
      ].join('\n'),
    )
    expect(message).toMatch(/- +"zip": "90210",\n\+ +"zip": "10001",/)
    expect(failure.actual).toEqual([{ country: 'US', address: { zip: '10001' } }])
    expect(failure.expected).toEqual([{ country: 'US', address: { zip: '90210' } }])
  })

  test('fails the test when the code catches that, and shows where the call was made', () => {
    const line = lineOf(4)
    const failure = errorOf(() => {
      const rate = stub('rate')
      rate.when(1).returns(1)
      swallow(() => rate(2))
    })
    expect(failure.message).toMatch(new RegExp(`Called at .*${line}[^]*caught by the code under test`))
    expect(failure.stack!.split('\n').find((row) => /^\s+at /.test(row))).toContain('answers.test')
  })

  test.each(['when', 'expects'] as const)(
    'fails the test when a matcher in %s throws and the code catches that',
    (method) => {
      const message = failureOf(() => {
        const send = stub('send')
        send[method](matching((user: any) => user.role.isAdmin))
        swallow(() => send({}))
      })
      expect(message).toMatch(
        /Could not match the call send\({}\)[^]*A matcher in send\(matching\(.* threw: /,
      )
    },
  )

  test('says when the matching rule has run out, or has no answer', () => {
    const callTwice = (answer: (rule: any) => void) =>
      failureOf(() => {
        const rate = stub('rate')
        answer(rate.when(1))
        repeat(() => rate(1), 2)
      })
    expect(callTwice((rule) => rule.returns(1, { times: 1 }))).toContain(
      'which has no answer left for this call',
    )
    expect(callTwice(() => {})).toContain('which was never given an answer')
  })
})

describe('an unlimited throws or rejects that a later answer hides', () => {
  let warn: any
  beforeEach(() => void (warn = stub(console, 'warn')))

  test('warns in the same chain', () => {
    stub('load').rejects(error).resolves(1)
    expect(warn).toHaveBeenCalledWithSequence([
      [expect.stringMatching(/load: the rejects\(\) at .* can never answer.*\n.*\{ times: 1 \}/)],
    ])
  })

  test('does not warn when it is limited, has been used, is a default from elsewhere, or belongs to another rule', async () => {
    stub().rejects(error, { times: 1 }).resolves(1)
    stub().rejects(error).resolves(1, { times: 1 })
    stub().throws(error).when(1).returns(1)
    const used = stub().throws(error)
    swallow(used)
    used.returns(1)
    function failingByDefault() {
      return stub().throws(error)
    }
    failingByDefault().returns(1)
    const earlier = stub().throws(error)
    await nextTurn()
    earlier.returns(1)
    const outer = stub().throws(error)
    scope(() => outer.returns(1))
    expect(warn).not.toHaveBeenCalled()
  })
})

test.each<[string, () => unknown, string]>([
  [
    'a second value',
    () => stub().returns(1, 2 as never),
    'the options must be an object such as { times, onCall, delay }',
  ],
  ['a misspelt option', () => stub().returns(1, { time: 1 } as never), 'Did you mean "times"?'],
  [
    'times: 0',
    () => stub().returns(1, { times: 0 }),
    '"times" must be a whole number, 1 or more, but it is 0',
  ],
  ['onCall: 0', () => stub().returns(1, { onCall: 0 }), '"onCall" must be a whole number, 1 or more'],
  ['a negative delay', () => stub().resolves(1, { delay: -1 }), 'a number of milliseconds, 0 or more'],
  ['a delayed return', () => stub().returns(1, { delay: 1 } as never), 'Use resolves(value, { delay })'],
  ['does with no function', () => stub().does(1 as never), 'the answer must be a function'],
  ['callsThrough with nothing behind', () => stub('free').callsThrough(), 'free replaces no real function'],
  [
    'callsBack with loose arguments',
    () => stub().callsBack('text' as never),
    'in an array, such as [null, result]',
  ],
  ['anyArgs in the middle', () => stub().when(anyArgs, 1), 'so it must come last'],
  [
    'a method taken off its rule',
    () => (0, stub().when().returns)(1),
    'must be called as a method of its rule',
  ],
])('%s is refused', (_, misuse, message) => {
  expect(failureOf(misuse)).toContain(message)
})

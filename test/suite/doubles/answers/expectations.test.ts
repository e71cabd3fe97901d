import { anyArgs, inOrder, mock, scope, spy, stub } from 'callbook'
import { errorOf, failureOf, lineOf, swallow, withoutPlaces } from '../../support'

describe('counts', () => {
  const verdict = (count: (expectation: any) => unknown, calls: number) => {
    try {
      scope(() => {
        const pay = stub('pay')
        count(pay.expects(1))
        for (let i = 0; i < calls; i++) swallow(() => pay(1))
      })
      return 'ok'
    } catch (error) {
      return /Unmet|too many|Forbidden/.exec((error as Error).message)![0]
    }
  }

  test.each<[string, (expectation: any) => unknown, string[]]>([
    ['once by default', () => {}, ['Unmet', 'ok', 'too many', 'too many']],
    ['times(2)', (e) => e.times(2), ['Unmet', 'Unmet', 'ok', 'too many']],
    ['atLeast(2)', (e) => e.atLeast(2), ['Unmet', 'Unmet', 'ok', 'ok']],
    ['atMost(2)', (e) => e.atMost(2), ['ok', 'ok', 'ok', 'too many']],
    ['atLeast(1).atMost(2)', (e) => e.atLeast(1).atMost(2), ['Unmet', 'ok', 'ok', 'too many']],
    ['never()', (e) => e.never(), ['ok', 'Forbidden', 'Forbidden', 'Forbidden']],
  ])('%s', (_, count, verdicts) => {
    expect([0, 1, 2, 3].map((calls) => verdict(count, calls))).toEqual(verdicts)
  })

  test('lowered after the calls are still verified', () => {
    const message = failureOf(() => {
      const pay = stub('pay')
      const expectation = pay.expects()
      pay()
      expectation.never()
    })
    expect(message).toContain('pay() was expected never, but was called once')
  })

  test('survive a reset and a restore', () => {
    const message = failureOf(() => {
      const pay = stub({ pay() {} }, 'pay')
      pay.expects()
      pay.mockReset().mockRestore()
    })
    expect(message).toContain('Unmet')
  })
})

describe('a call', () => {
  test('counts towards the oldest unmet expectation, then bounded ones with room, then open-ended ones', () => {
    const next = stub()
    next.expects().atLeast(1).returns('open')
    next.expects().atMost(1).returns('bounded')
    next.expects().returns('once')
    expect([next(), next(), next(), next()]).toEqual(['open', 'once', 'bounded', 'open'])
  })

  test("gets the expectation's answer, else a rule's, else the default, else nothing", () => {
    const next = stub()
    next.expects(anyArgs).times(4).returns('own', { onCall: 1 })
    next.when('rule').returns('rule')
    expect([next('rule'), next('rule'), next('other')]).toEqual(['own', 'rule', undefined])
    expect(next.returns('default')('other')).toBe('default')
  })

  test('that matches no expectation runs the real thing on a spy, and is refused on a stub', () => {
    const double = spy((n: number) => n)
    double.expects(1)
    expect([double(1), double(2)]).toEqual([1, 2])
    const message = failureOf(() => {
      const pay = stub('pay')
      pay.expects()
      pay(1)
    })
    expect(message).toContain('Expected 0 arguments, received 1.')
  })

  test('that matches a never() is refused, whatever else allows it', () => {
    const message = failureOf(() => {
      const pay = stub('pay').returns('ok')
      pay.expects(anyArgs).atLeast(0)
      pay.expects(0).never()
      pay(1)
      pay(0)
    })
    expect(message).toMatch(/^Forbidden call: pay\(0\)[^]*pay\(0\) was expected never to be called/)
  })

  test('with any arguments is forbidden by expects().never()', () => {
    const message = failureOf(() => {
      const pay = spy((n: number) => n).named('pay')
      pay.expects().never()
      pay(5)
    })
    expect(message).toContain('pay was expected never to be called')
  })

  test("in a block counts towards the test's expectation, and a block's own ends with it", () => {
    const pay = stub('pay')
    pay.expects(1)
    scope(() => {
      pay.expects(2)
      pay(1)
      pay(2)
    })
    expect(failureOf(() => pay(2))).toContain('Unexpected call: pay(2)')
  })
})

describe('inOrder', () => {
  const outcome = (declare: (expect: (name: string) => any) => void, sequence: string) => {
    try {
      scope(() => {
        const steps = mock<any>('steps')
        declare((name) => steps[name].expects())
        for (const name of sequence) steps[name]()
      })
      return 'ok'
    } catch (error) {
      return (error as Error).message.split('\n')[0]
    }
  }

  test('orders expectations across doubles', () => {
    const declare = (e: any) => inOrder(e('a'), e('b'), e('a'))
    expect(outcome(declare, 'aba')).toBe('ok')
    expect(outcome(declare, 'baa')).toBe('Call out of order: steps.b()')
    expect(outcome(declare, 'aab')).toBe('Call out of order: steps.a()')
  })

  test('in several lists gives a partial order', () => {
    const declare = (e: any) => {
      const [open, close] = [e('o'), e('c')]
      inOrder(open, e('a'), close)
      inOrder(open, e('b'), close)
    }
    expect(['oabc', 'obac'].map((sequence) => outcome(declare, sequence))).toEqual(['ok', 'ok'])
    expect(outcome(declare, 'oacb')).toBe('Call out of order: steps.c()')
  })

  test('closes an open-ended expectation once a later one is called, and reaches past optional ones', () => {
    const declare = (e: any) => inOrder(e('a').atLeast(1), e('b').atMost(1), e('c'))
    expect(outcome(declare, 'aac')).toBe('ok')
    expect(outcome(declare, 'aca')).toBe('Call out of order: steps.a()')
    expect(outcome(declare, 'ca')).toBe('Call out of order: steps.c()')
  })

  test('prefers an expectation whose turn it is', () => {
    expect(outcome((e) => inOrder(e('a').atLeast(1), e('b'), e('a')), 'aaba')).toBe('ok')
  })
})

describe('the message', () => {
  test('of an unmet expectation points at its declaration', () => {
    const line = lineOf(1)
    const error = errorOf(() => mock<any>('gateway').capture.expects('auth_1').atLeast(2))
    expect(withoutPlaces(error.message)).toBe(
      'Unmet expectation: gateway.capture("auth_1") was expected at least twice, but was never called.\nDeclared at <place>',
    )
    expect(error.message).toContain(line)
    expect([error.actual, error.expected]).toEqual([0, 2])
  })

  test('of an unmet expectation shows the nearest call', () => {
    const message = failureOf(() => {
      const pay = stub('pay').returns(true)
      pay.expects({ cents: 100, currency: 'EUR' })
      pay('other')
      pay({ cents: 100, currency: 'USD' })
    })
    expect(message).toMatch(
      /The nearest call is pay\({ cents: 100, currency: "USD" }\) at .*\nArgument 1 differs at currency: expected "EUR", received "USD"./,
    )
    expect(message).toMatch(/- +"currency": "EUR"/)
  })

  test('of an unmet expectation explains a matching call that did not count', () => {
    const early = failureOf(() => {
      const pay = stub('pay')
      pay(1)
      pay.expects(1).atLeast(1).atMost(3)
    })
    expect(early).toMatch(/expected 1 to 3 times[^]*came before the expectation was declared/)
    const taken = failureOf(() => {
      const pay = stub('pay')
      pay.expects(anyArgs)
      pay.expects(1)
      pay(1)
    })
    expect(taken).toContain('it went to another expectation')
  })

  test('of one call too many lists the calls', () => {
    const message = failureOf(() => {
      const pay = stub('pay')
      pay.expects(1).atMost(1)
      pay(1)
      pay(1)
    })
    expect(withoutPlaces(message)).toBe(
      [
        'One call too many: pay(1)',
        'Called at <place>',
        '',
        'pay(1) was expected at most once, and this is call 2.',
        'Declared at <place>',
        '',
        'Its calls',
        '    1 pay(1) <place>',
        '  ✗ 2 pay(1) <place>',
      ].join('\n'),
    )
  })

  test('of one call too many counts the calls of all the expectations that match', () => {
    const message = failureOf(() => {
      const pay = stub('pay')
      pay.expects(1)
      pay.expects(1)
      for (let i = 0; i < 3; i++) pay(1)
    })
    expect(message).toContain('pay(1) was expected twice by 2 expectations, and this is call 3.')
  })

  test('of a wrong order shows the declared one', () => {
    const message = failureOf(() => {
      const db = mock<any>('db')
      inOrder(db.open.expects(), db.write.expects(1).times(2), db.close.expects())
      db.open()
      db.write(1)
      db.close()
    })
    expect(withoutPlaces(message)).toBe(
      [
        'Call out of order: db.close()',
        'Called at <place>',
        '',
        'It must come after db.write(1), which is expected twice and has been called once.',
        '',
        'Declared order',
        '  ✓ 1 db.open() <place>',
        '  ✓ 2 db.write(1) <place>',
        '  ✗ 3 db.close() <place>',
      ].join('\n'),
    )
  })

  test('of an unexpected call on a bare mock says what to add', () => {
    expect(failureOf(() => mock<any>('gateway').refund(1))).toMatch(
      /gateway.refund has no answer.*\nIf the call is right, declare it with .expects/,
    )
    const spent = failureOf(() => {
      const refund = mock<any>('gateway').refund.returns(1, { times: 1 })
      refund()
      refund()
    })
    expect(spent).toContain('gateway.refund has no answer left for this call')
  })
})

describe('misuse', () => {
  let outsideTest: unknown
  beforeAll(() => {
    try {
      stub('pay').expects()
    } catch (error) {
      outsideTest = error
    }
  })

  test('expects in beforeAll', () => {
    expect(String(outsideTest)).toContain('pay.expects() belongs in a test, or in its beforeEach')
  })

  test.each<[string, (pay: any) => unknown, string]>([
    ['{ times } on its answer', (pay) => pay.expects().returns(1, { times: 2 }), 'Use .times(2) for that'],
    ['a negative count', (pay) => pay.expects().times(-1), 'the count must be a whole number, 0 or more'],
    ['crossed bounds', (pay) => pay.expects().atLeast(3).atMost(2), 'both at least 3 and at most 2'],
    ['a count after the end', (pay) => scope(() => pay.expects().never()).times(1), 'whose scope has ended'],
    ['an empty inOrder', () => inOrder(), 'inOrder() needs expectations'],
    [
      'a double in inOrder',
      (pay) => inOrder(pay.expects(), pay),
      'item 2 is [Function pay], not an expectation',
    ],
    ['a rule in inOrder', (pay) => inOrder(pay.when()), 'item 1 is a when() rule'],
    [
      'an order declared after the call',
      (pay) => inOrder(pay.expects(), (pay(), pay.expects())),
      'Declare the order before the calls',
    ],
    [
      'a cycle',
      (pay) => {
        const [a, b, c] = [pay.expects(1), pay.expects(2), pay.expects(3)]
        inOrder(a, b, c)
        inOrder(c, a)
      },
      'pay(1) would have to come before itself',
    ],
  ])('%s', (_, misuse, message) => {
    expect(failureOf(() => misuse(stub('pay')))).toContain(message)
  })
})

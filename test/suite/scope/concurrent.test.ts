import { call, calls, configure, fileScope, mock, replace, scope, spy, stub, stubEnv, verify } from 'callbook'
import { failureOf, swallow } from '../support'

/** Holds each caller until `size` have come, so that the tests overlap for certain. One that runs alone is let go. */
function meetingOf(size: number): () => Promise<void> {
  let waiting: (() => void)[] = []
  return () =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, 1000)
      waiting.push(() => (clearTimeout(timer), resolve()))
      if (waiting.length < size) return
      waiting.forEach((release) => release())
      waiting = []
    })
}

const rates = { of: (code: string) => `real ${code}` }
const shipping = { quote: () => 'real' }
const settings = { region: 'eu' }

stub(shipping, 'quote').returns('first', { times: 1 }).returns('later')

describe('concurrent tests on one method', () => {
  const meet = meetingOf(3)

  for (const code of ['EUR', 'GBP']) {
    test.concurrent(`the one that stubs it for ${code} has its own answers and calls`, async () => {
      const of = stub(rates, 'of').returns(`stubbed ${code}`)
      await meet()
      expect(rates.of(code)).toBe(`stubbed ${code}`)
      await meet()
      const fromTimer = await new Promise((resolve) => setTimeout(() => resolve(rates.of(code))))
      expect(fromTimer).toBe(`stubbed ${code}`)
      expect(of).toHaveBeenCalledTimes(2)
      expect(calls().map(({ args }) => args)).toEqual([[code], [code]])
      expect([call(of, code), call(of, code)]).toHaveBeenCalledInOrder({ exact: true })
    })
  }

  test.concurrent('one that has not stubbed it gets the real thing', async () => {
    await meet()
    expect(rates.of('USD')).toBe('real USD')
    await meet()
    expect(calls()).toEqual([])
  })
})

describe('concurrent tests and a double of the file', () => {
  const meet = meetingOf(2)

  test.concurrent('each finds the limited answers unspent', async () => {
    await meet()
    expect([shipping.quote(), shipping.quote()]).toEqual(['first', 'later'])
    await meet()
    expect(shipping.quote).toHaveBeenCalledTimes(2)
  })

  test.concurrent('one that restores it does so for itself alone', async () => {
    expect(shipping.quote()).toBe('first')
    stub(shipping, 'quote').restore()
    await meet()
    expect(shipping.quote()).toBe('real')
    await meet()
  })
})

describe('concurrent tests and strictness', () => {
  const meet = meetingOf(2)
  const gateway = mock<{ charge(amount: number): void }>('gateway')

  test.concurrent('an expectation is not met by the call of another', async () => {
    gateway.charge.expects(5)
    await meet()
    await meet()
    expect(() => verify()).toThrow('gateway.charge(5)')
  })

  test.concurrent('a violation belongs to the test that made the call', async () => {
    await meet()
    swallow(() => gateway.charge(5))
    await meet()
    expect(() => verify()).toThrow('caught by the code under test')
  })
})

describe('inside a concurrent test', () => {
  const meet = meetingOf(2)

  for (const name of ['one', 'two']) {
    test.concurrent(`async blocks of different tests may overlap: ${name}`, async () => {
      await scope(async () => {
        spy(rates, 'of').returns(name)
        await meet()
        expect(rates.of('EUR')).toBe(name)
      })
      expect(rates.of('EUR')).toBe('real EUR')
    })
  }

  test.concurrent('what cannot be split is refused, and changes nothing', async () => {
    expect(failureOf(() => replace(settings, 'region', 'us'))).toContain(
      'replace() cannot be used in a concurrent test',
    )
    expect(failureOf(() => stubEnv({ CALLBOOK_REGION: 'us' }))).toContain(
      'stubEnv() cannot be used in a concurrent test',
    )
    expect([settings.region, process.env.CALLBOOK_REGION]).toEqual(['eu', undefined])
  })

  test.concurrent('settings are its own', async () => {
    configure({ snapshotArgs: false })
    const save = stub<(items: number[]) => void>('save')
    const items = [1]
    save(items)
    items.push(2)
    expect(save).toHaveBeenCalledWith([1, 2])
  })

  test.concurrent('a double given to the file answers, and is recorded here', async () => {
    const load = fileScope(() => stub<() => string>('load').returns('ok'))
    expect(load()).toBe('ok')
    expect(calls().map(({ name }) => name)).toEqual(['load'])
  })
})

test('an ordinary test sees nothing of the concurrent ones', () => {
  expect([rates.of('EUR'), shipping.quote()]).toEqual(['real EUR', 'first'])
  expect(calls().map(({ name }) => name)).toEqual(['shipping.quote'])
})

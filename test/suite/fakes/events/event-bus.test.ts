import { inspect } from 'node:util'
import { call, calls, eventBus, resolved, scope, stub, verify, type EventBus } from 'callbook'
import { asyncFailureOf, failureOf, lineOf, nextTurn, swallow, textOf, withoutPlaces } from '../../support'
import { boom, ignore } from '../bank'

const fails = () => {
  throw boom
}

describe('publish', () => {
  test("calls the type's subscribers at once, in order, with the payload and the type", () => {
    const bus = eventBus()
    const [first, second, other] = [stub('first'), stub('second'), stub('other')]
    bus.subscribe('placed', first)
    bus.subscribe('placed', second)
    bus.subscribe('shipped', other)
    bus.publish('placed', { id: 1 })
    expect([bus.publish, call(first, { id: 1 }, 'placed'), second]).toHaveBeenCalledInOrder({ exact: true })
    expect(other).not.toHaveBeenCalled()
  })

  test('resolves when all have finished, and none waits for another', async () => {
    const bus = eventBus()
    const [slow, quick] = [stub('slow').does(nextTurn), stub('quick')]
    bus.subscribe('placed', slow)
    bus.subscribe('placed', quick)
    await bus.publish('placed')
    expect([quick, resolved(slow), resolved(bus.publish)]).toHaveBeenCalledInOrder()
  })

  test('gives each subscriber its own copy', async () => {
    const bus = eventBus()
    const seen: string[][] = []
    const handler = ({ items }: { items: string[] }) => seen.push(items.splice(0))
    bus.subscribe('placed', handler)
    bus.subscribe('placed', handler)
    const payload = { items: ['tea'] }
    await bus.publish('placed', payload)
    expect([...seen, payload.items]).toEqual([['tea'], ['tea'], ['tea']])
  })

  test('reaches those who were subscribed when it was called', async () => {
    const bus = eventBus()
    const [leaving, joining] = [stub('leaving'), stub('joining')]
    const stop = bus.subscribe('tick', () => {
      stop()
      unsubscribe()
      bus.subscribe('tick', joining)
    })
    const unsubscribe = bus.subscribe('tick', leaving)
    await bus.publish('tick', 1)
    await bus.publish('tick', 2)
    expect(leaving).toHaveBeenCalledWithSequence([[1, 'tick']])
    expect(joining).toHaveBeenCalledWithSequence([[2, 'tick']])
  })

  test('that is made to fail delivers nothing, and is not published', async () => {
    const bus = eventBus()
    const handler = stub()
    bus.subscribe('placed', handler)
    bus.publish.rejects(boom)
    await bus.publish('placed').catch(ignore)
    expect(handler).not.toHaveBeenCalled()
    expect(failureOf(() => expect(bus).toHavePublished('placed'))).toContain(
      'No "placed" event was published: the one that matches rejected Error("boom").',
    )
  })
})

test.each([1, 2])('a subscriber that publishes its own event %i times is stopped', (times) => {
  const message = failureOf(() => {
    const bus = eventBus()
    bus.subscribe('tick', () => {
      for (let i = 0; i < times; i++) swallow(() => bus.publish('tick'))
    })
    bus.publish('tick')
    bus.publish('other')
  })
  expect(message).toMatch(/^Subscribers keep publishing events, and were stopped 100 deep/)
})

test('a subscriber that publishes its own event after an await is stopped', async () => {
  const message = await asyncFailureOf(async () => {
    const bus = eventBus()
    bus.subscribe('tick', async () => {
      await Promise.resolve()
      await bus.publish('tick')
    })
    await bus.publish('tick')
  })
  expect(message).toContain('were stopped after 50,000 in a row. Does one to "tick" publish')
}, 60_000)

test('any number of events may be delivered while the event loop turns', async () => {
  const bus = eventBus()
  let delivered = 0
  bus.subscribe('tick', () => delivered++)
  for (let round = 0; round < 2; round++) {
    for (let i = 0; i < 26_000; i++) bus.publish('tick')
    await nextTurn()
    await nextTurn()
  }
  expect(delivered).toBe(52_000)
}, 60_000)

test('redeliver refuses a last event that nobody handles, such as one that a subscriber published', async () => {
  const bus = eventBus()
  bus.subscribe('placed', () => bus.publish('charged'))
  await bus.publish('placed')
  expect(() => bus.redeliver()).toThrow('the last event is "charged", which has no subscriber')
})

test('redeliver repeats the last event as it was, without publishing it again', async () => {
  const bus = eventBus()
  const handler = stub()
  bus.subscribe('placed', handler)
  expect(() => bus.redeliver()).toThrow('this test has published no event')
  const payload = { id: 2 }
  await bus.publish('placed', { id: 1 })
  await bus.publish('placed', payload)
  payload.id = 3
  await bus.redeliver()
  expect(calls(handler).map(({ args }) => args[0].id)).toEqual([1, 2, 2])
  expect(bus.publish).toHaveBeenCalledTimes(2)
})

describe('a subscriber that fails', () => {
  test('stops no other, and its error goes into failed', async () => {
    const bus = eventBus()
    const last = stub()
    bus.subscribe('placed', fails)
    bus.subscribe('placed', () => Promise.reject('text'))
    bus.subscribe('placed', last)
    await bus.publish('placed')
    expect(last).toHaveBeenCalledTimes(1)
    expect(bus.failed).toEqual([boom, 'text'])
  })

  test('fails the test, showing where it subscribed', async () => {
    const line = lineOf(3)
    const message = await asyncFailureOf(async () => {
      const bus = eventBus()
      bus.subscribe('placed', fails)
      await bus.publish('placed')
    })
    expect(message).toContain(line)
    expect(withoutPlaces(message)).toBe(
      'The subscriber to "placed" at <place> failed:\n  boom\n\nIf the test means this to happen, assert on bus.failed afterwards.',
    )
  })

  test('is not excused by an earlier read, or by printing or comparing the bus', () => {
    const message = failureOf(() => {
      const bus = eventBus()
      bus.subscribe('placed', fails)
      bus.publish('placed')
      expect(bus.failed).toHaveLength(1)
      for (let i = 0; i < 5; i++) bus.publish('placed')
      JSON.stringify({ ...bus })
      inspect(bus)
      expect([bus]).toEqual([bus])
      expect(bus).not.toEqual(eventBus())
    })
    expect(message).toContain('… and 2 more failures.')
  })

  test('is not excused by a failing assertion that shows the bus', () => {
    const message = failureOf(() => {
      const bus = eventBus()
      bus.subscribe('placed', fails)
      expect(bus).toHaveProperty('failed', [])
      bus.publish('placed')
      expect({ bus, count: 1 }).toEqual({ bus, count: 2 })
    })
    expect(message).toContain('The subscriber to "placed"')
  })

  test('is thrown by verify(), once, and is shown beside a failed assertion', () => {
    const message = failureOf(() => {
      const bus = eventBus()
      bus.subscribe('placed', fails)
      bus.publish('placed')
      expect(verify).toThrow('boom')
      verify()
      bus.publish('placed')
      throw new Error('no mail')
    })
    expect(message).toMatch(/no mail[^]*The subscriber/)
  })

  test('after its test has ended warns', async () => {
    const warn = stub(console, 'warn')
    const publishing = scope(() => {
      const bus = eventBus()
      bus.subscribe('placed', () => nextTurn().then(fails))
      return [bus.publish('placed')]
    })
    await publishing[0]
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/boom\nThat was after a scope\(\) block/))
  })
})

describe('toHavePublished', () => {
  test('matches the type, and part of the payload as it was', async () => {
    const bus = eventBus()
    const key = Symbol('key')
    const payload = { id: 1, to: { city: 'Lyon', zip: '69001' } }
    await bus.publish('placed', payload)
    await bus.publish(key as never, 5)
    payload.id = 2
    expect(bus).toHavePublished('placed')
    expect(bus).toHavePublished('placed', { id: 1, to: { city: expect.any(String) } })
    expect(bus).toHavePublished(expect.stringMatching(/^pl/))
    expect(bus).toHavePublished(key, 5)
    expect(bus).not.toHavePublished('placed', { id: 2 })
    expect(bus).not.toHavePublished('placed', undefined)
    expect(bus).not.toHavePublished('shipped')
  })

  test('names the first field that differs in the nearest event', async () => {
    const bus = eventBus()
    await bus.publish('placed', { id: 1, to: { city: 'Nice' } })
    await bus.publish('placed', { id: 2, total: 9, to: { city: 'Lyon', zip: '69001' } })
    let error: any
    try {
      expect(bus).toHavePublished('placed', { id: 2, to: { city: 'Paris' } })
    } catch (thrown) {
      error = thrown
    }
    const message = withoutPlaces(textOf(error))
    expect(message).toContain(
      'No "placed" event was published with this payload.\nThe nearest one at <place> differs at to.city: expected "Paris", received "Lyon".',
    )
    expect(message).toContain('✗ 2 "placed" { id: 2')
    expect((error.matcherResult ?? error).actual).toEqual({ id: 2, to: { city: 'Lyon' } })
  })

  test('points to a misspelt type, and marks the event that .not forbids', async () => {
    const bus = eventBus()
    expect(failureOf(() => expect(bus).toHavePublished('placed'))).toContain('Events\n    (nothing)')
    await bus.publish('order.placed')
    expect(failureOf(() => expect(bus).toHavePublished('order.placd'))).toContain(
      'Did you mean "order.placed"?',
    )
    expect(failureOf(() => expect(bus).not.toHavePublished('order.placed'))).toContain('✗ 1 "order.placed"')
  })
})

test.each<[string, (bus: any) => unknown]>([
  ['takes no arguments', () => (eventBus as any)({ placed() {} })],
  ['bus.publish(): the type must be a string', (bus) => swallow(() => bus.publish({ type: 'placed' }))],
  ['bus.subscribe(): the type must be', (bus) => swallow(() => bus.subscribe(ignore))],
  ['the handler must be a function', (bus) => swallow(() => bus.subscribe('placed'))],
  ['toHavePublished(): the type must be', (bus) => expect(bus).not.toHavePublished(undefined as never)],
  ['two arguments at most', (bus) => (expect(bus).not as any).toHavePublished('a', 1, 2)],
  ['Pass an eventBus()', (bus) => expect(bus.publish).not.toHavePublished('a')],
])('misuse fails: %s', (message, misuse) => {
  expect(failureOf(() => misuse(eventBus()))).toContain(message)
})

test('a bus that is used after its scope stays out of the running test', () => {
  const warn = stub(console, 'warn')
  const bus = scope(() => eventBus())
  bus.publish('late')
  expect(() => expect(bus).not.toHavePublished('late')).toThrow('has been called since')
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('bus.publish("late") was called'))
})

describe('a bus made in beforeAll', () => {
  let bus: EventBus
  let unsubscribe: () => void
  const shared = stub('shared')
  beforeAll(async () => {
    bus = eventBus()
    unsubscribe = bus.subscribe('placed', shared)
    await bus.publish('placed', 0)
  })

  test.each([1, 2])("has that hook's subscribers and nothing else in test %i", async (n) => {
    expect(bus).not.toHavePublished('placed')
    expect(() => bus.redeliver()).toThrow('nothing to repeat')
    await bus.publish('placed', n)
    expect(bus.failed).toEqual([])

    unsubscribe()
    scope(() => bus.subscribe('placed', fails))
    await bus.publish('placed', n)
    expect(shared).toHaveBeenCalledWithSequence([[n, 'placed']])
    expect(bus.failed).toEqual([boom])
  })
})

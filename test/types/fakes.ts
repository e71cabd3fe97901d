import { EventEmitter } from 'node:events'
import { expectTypeOf } from 'vitest'
import {
  call,
  committed,
  deepMock,
  eventBus,
  fake,
  jobQueue,
  spyEvents,
  transactional,
  type Call,
} from 'callbook'

interface Bank {
  debit(account: string, cents: number): Promise<void>
}

export async function transactions() {
  const db = transactional(fake<Bank>('db'))
  expectTypeOf(db).toExtend<Bank>()
  expectTypeOf(db.transaction(async (tx) => (await tx.debit('a', 1), 5))).toEqualTypeOf<Promise<number>>()
  expectTypeOf(db.transaction(() => 'now')).toEqualTypeOf<string>()
  expectTypeOf(committed(db)).toEqualTypeOf<Call[]>()
  await db.transaction().transaction().commit()
  db.commit.rejects(new Error('conflict'))
  expect(db).toHaveCommitted([call(db.debit, 'a', 1), db.debit])
  // @ts-expect-error a handle's arguments are checked
  db.transaction((tx) => tx.debit(1, 1))
  // @ts-expect-error a list of queries
  db.transaction([db.debit('a', 1)])
  // @ts-expect-error no such choice
  transactional(db, { outside: 'throw' })
  // @ts-expect-error steps come in a list
  expect(db).toHaveCommitted(db.debit)

  const renamed = transactional(deepMock<{ accounts: Bank }>(), { method: '$transaction' })
  renamed.$transaction((tx) => tx.accounts.debit('a', 1))
  // @ts-expect-error it has the other name
  void renamed.transaction

  const own = transactional(fake<{ transaction(level: 'high', fn: (tx: Bank) => void): boolean }>())
  expectTypeOf(own.transaction('high', () => {})).toEqualTypeOf<boolean>()
}

export function events() {
  interface Events {
    placed: { id: string }
    closed: void
  }
  const bus = eventBus<Events>()
  bus.publish('placed', { id: 'o_1' })
  bus.publish('closed')
  bus.publish.expects('placed', { id: expect.any(String) })
  bus.subscribe('placed', (payload, type) => {
    expectTypeOf(payload).toEqualTypeOf<{ id: string }>()
    expectTypeOf(type).toEqualTypeOf<'placed'>()
  })
  expectTypeOf(bus).toExtend<{
    publish<K extends keyof Events>(type: K, payload: Events[K]): Promise<void>
  }>()
  // @ts-expect-error no such event
  bus.publish('shipped')
  // @ts-expect-error the payload is needed
  bus.publish('placed')
  // @ts-expect-error the wrong payload
  bus.publish('placed', { id: 1 })
  // @ts-expect-error another event's payload
  bus.publish.expects('closed', { id: 'o_1' })
  // @ts-expect-error the wrong handler
  bus.subscribe('placed', (payload: number) => payload)
  // @ts-expect-error the type is needed
  expect(bus).toHavePublished()

  const untyped = eventBus()
  untyped.publish('anything')
  untyped.subscribe('anything', (payload: number) => payload)

  const emitter = spyEvents(new EventEmitter())
  expectTypeOf(emitter).toExtend<EventEmitter>()
  emitter.emit.when('done').returns(true)
  spyEvents(new EventTarget()).dispatchEvent.returns(false)
  // @ts-expect-error it sends no events
  spyEvents({ on() {} })
}

export function jobs() {
  const queue = jobQueue({ mail: (data: { to: string }) => data.to, sweep() {} })
  queue.add('mail', { to: 'kim' }, { delay: '1m', attempts: 2 })
  queue.add('sweep')
  queue.perform({ only: ['mail', 'sweep'] })
  for (const job of queue.pending)
    if (job.name === 'mail') expectTypeOf(job.data).toEqualTypeOf<{ to: string }>()
  // @ts-expect-error no such job
  queue.add('sms', {})
  // @ts-expect-error the wrong data
  queue.add('mail', { to: 1 })
  // @ts-expect-error the data is needed
  queue.add('mail')
  // @ts-expect-error no such job
  queue.perform({ only: 'sms' })

  jobQueue<{ mail: string; sms: number }>({ mail: (to) => to.length }).add('sms', 1)
  jobQueue().add('anything', { at: 'all' })
  expectTypeOf(jobQueue()).toExtend<{ add(name: string, data: object): Promise<void> }>()
}

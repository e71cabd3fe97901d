import { EventEmitter } from 'node:events'
import { calls, eventBus, jobQueue, spyEvents, stub, transactional } from 'callbook'
import { nextTurn } from '../support'
import { bank, lasted } from './bank'

const db = bank({ outside: 'fail' })
const bus = eventBus()
const jobs = jobQueue({ work: (_: string) => nextTurn() })
const emitter = new EventEmitter()
const plain = { save: stub('save') }

const NAMES = ['a', 'b', 'c']
const waiting: (() => void)[] = []

/** Holds each test until all have come this far. */
const meet = () =>
  new Promise<void>((resolve) => {
    if (waiting.push(resolve) === NAMES.length) for (const release of waiting.splice(0)) release()
  })

test.concurrent.each(NAMES)('concurrent test %s has each shared fake to itself', async (name) => {
  const handler = stub('handler')
  const store = transactional(plain)
  bus.subscribe('done', handler)
  spyEvents(emitter)
  await db.begin()
  await meet()

  await db.debit(name)
  store.transaction((tx) => tx.save(name))
  await bus.publish('done', name)
  await jobs.add('work', name)
  emitter.emit(name)
  await meet()

  await (name === 'b' ? db.rollback() : db.commit())
  await bus.redeliver()
  await jobs.perform()
  await meet()

  expect(lasted(db)).toEqual(name === 'b' ? [] : [name])
  expect(lasted(store)).toEqual([name])
  expect(calls(handler).map(({ args }) => args[0])).toEqual([name, name])
  expect(jobs.performed.map(({ data }) => data)).toEqual([name])
  expect(emitter).toHavePublished(name)
  expect(emitter).not.toHavePublished(name === 'a' ? 'b' : 'a')
})

import { EventEmitter } from 'node:events'
import { call, eventBus, fake, scope, spy, spyEvents, stub } from 'callbook'
import { failureOf } from '../../support'
import { boom } from '../bank'

test('records an EventEmitter, whose listeners run as before', () => {
  const emitter = spyEvents(new EventEmitter())
  const listener = stub('listener')
  emitter.once('progress', listener)
  expect([emitter.emit('progress', { percent: 50, bytes: 1 }, 'more'), emitter.emit('progress')]).toEqual([
    true,
    false,
  ])
  expect(emitter).toHavePublished('progress', { percent: 50 })
  expect(emitter).not.toHavePublished('progress', { percent: 100 })
  expect(emitter).not.toHavePublished('done')
  expect([emitter.emit, call(listener, { percent: 50, bytes: 1 }, 'more')]).toHaveBeenCalledInOrder()
})

test('an error event with no listener still throws, and counts', () => {
  const emitter = spyEvents(new EventEmitter())
  expect(() => emitter.emit('error', boom)).toThrow('boom')
  expect(emitter).toHavePublished('error', { message: 'boom' })
})

test('records an EventTarget, with the event as the payload', () => {
  const target = spyEvents(new EventTarget())
  target.addEventListener('saved', (event) => event.preventDefault())
  expect(target.dispatchEvent(new CustomEvent('saved', { detail: { id: 7 }, cancelable: true }))).toBe(false)
  expect(target).toHavePublished('saved', { detail: { id: 7 } })
  expect(failureOf(() => expect(target).toHavePublished('saved', { detail: { id: 8 } }))).toContain(
    'differs at detail.id: expected 8, received 7',
  )
})

test.each([
  ['a DOM node', { nodeType: 1 }],
  ['a window', { document: {} }],
  ['a target for which the platform fires it', { onclick: null }],
])('does not vouch that %s had no event', (_, marks) => {
  const target = spyEvents(Object.assign(new EventTarget(), marks))
  expect(() => expect(target).not.toHavePublished('click')).toThrow(
    'cannot tell that there was no such event',
  )
  expect(failureOf(() => expect(target).toHavePublished('click'))).toContain(
    'give addEventListener() a stub()',
  )
  target.dispatchEvent(new Event('click'))
  expect(target).toHavePublished('click')
})

test('vouches for the events that only dispatchEvent can send', () => {
  expect(spyEvents(new EventTarget())).not.toHavePublished('saved')
  const signal = spyEvents(new AbortController().signal)
  expect(signal).not.toHavePublished('saved')
  expect(() => expect(signal).not.toHavePublished('abort')).toThrow('cannot tell')
})

test('keeps emitters apart, under a spy on their prototype too', () => {
  class Upload extends EventEmitter {}
  spy(Upload.prototype, 'emit')
  const [first, second, third] = [new Upload(), new Upload(), spyEvents(new Upload())]
  first.emit('done')
  expect(first).toHavePublished('done')
  expect(second).not.toHavePublished('done')
  expect(third).not.toHavePublished('done')
})

test('takes a fake emitter', () => {
  const emitter = spyEvents(fake(EventEmitter))
  emitter.emit('done')
  expect(emitter).toHavePublished('done')
})

test('ends with its scope, and then the matcher refuses the emitter', () => {
  const emitter = new EventEmitter()
  const keys = Reflect.ownKeys(emitter)
  scope(() => spyEvents(emitter))
  expect(Reflect.ownKeys(emitter)).toEqual(keys)
  expect(() => expect(emitter).not.toHavePublished('done')).toThrow('Call spyEvents() on it first.')
})

test('refuses what sends no events', () => {
  expect(() => spyEvents(null as never)).toThrow('null is not an EventEmitter or an EventTarget')
  expect(() => spyEvents(eventBus() as never)).toThrow('An eventBus() records its events already.')
})

describe('in beforeAll', () => {
  const emitter = new EventEmitter()
  beforeAll(() => void spyEvents(emitter))

  test.each([1, 2])('test %i sees only its own events', () => {
    expect(emitter).not.toHavePublished('done')
    emitter.emit('done')
    expect(emitter).toHavePublished('done')
  })
})

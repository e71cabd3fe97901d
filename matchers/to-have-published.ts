import { behaviourIn, coreOf } from '../src/doubles/model'
import { buses, EVENT_TYPE } from '../src/fakes/event-bus'
import { sendersOf } from '../src/fakes/spy-events'
import { currentCalls } from '../src/ledger/ledger'
import { argsOf } from '../src/ledger/record'
import { misuse } from '../src/report/errors'
import { print } from '../src/report/print'
import { currentScope } from '../src/scope/current'
import type { Fields } from '../src/values'
import { judge, type MatcherResult } from './matcher'
import { findMessage, messagesSentBy, type Message, type Wording } from './message-search'

const WORDING: Wording = {
  where: 'toHavePublished()',
  noun: 'event',
  verb: 'published',
  body: 'payload',
  title: 'Events',
  name: ['the type', EVENT_TYPE],
}

export function toHavePublished(this: unknown, subject: object, ...args: unknown[]): MatcherResult {
  const hint = { name: 'toHavePublished', subject: 'bus', args: args.length > 1 ? 'type, payload' : 'type' }
  return judge(this, toHavePublished, hint, () => {
    const events = buses.has(subject) ? messagesSentBy(WORDING.where, subject, 'publish') : emittedBy(subject)
    return findMessage(WORDING, events, args)
  })
}

/** A call that threw counts: it is a listener that throws, and the event has reached it. */
function emittedBy(emitter: object): Message[] {
  const senders = sendersOf(emitter).map((key) => ({ key, double: coreOf((emitter as Fields)[key]) }))
  if (!senders.some(({ double }) => double && behaviourIn(currentScope(), double)?.restored === false)) {
    const hint =
      senders.length > 0
        ? 'Call spyEvents() on it first.'
        : 'Pass an eventBus(), or an emitter given to spyEvents().'
    throw misuse(`${WORDING.where}: the events of ${print(emitter)} are not recorded.\n${hint}`)
  }
  return currentCalls().flatMap((record) => {
    const sender = senders.find(({ double }) => double === record.callee)
    // A spy on the prototype sees the events of every instance.
    if (!sender || (record.callee.holder !== emitter && record.thisArg !== emitter)) return []
    const [first, second] = argsOf(record)
    const [name, body] = sender.key === 'emit' ? [first, second] : [(Object(first) as Fields).type, first]
    return { name, body, site: record.site }
  })
}

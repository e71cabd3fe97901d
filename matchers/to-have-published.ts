import { equals } from '../src/arguments/equality'
import { behaviourIn, coreOf } from '../src/doubles/behaviour'
import { buses, EVENT_TYPE } from '../src/fakes/events/event-bus'
import { sendersOf } from '../src/fakes/events/spy-events'
import { mockObjects, type Fields } from '../src/host/values'
import { recordsOf } from '../src/ledger/gate'
import { argsOf } from '../src/ledger/record'
import { misuse } from '../src/report/errors'
import { print } from '../src/report/print'
import { paragraphs } from '../src/report/text'
import { currentScope } from '../src/scope/current'
import { judge, type MatcherResult } from './verdicts/judge'
import { findMessage, messagesSentBy, type Message, type Wording } from './verdicts/message-search'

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
    const verdict = findMessage(WORDING, events, args)
    if (verdict.pass || !mayArriveUnseen(subject, args[0])) return verdict
    if ((this as { isNot?: boolean }).isNot)
      throw misuse(`${WORDING.where} cannot tell that there was no such event.\n${UNSEEN}`)
    const report = verdict.explain()
    return { pass: false, explain: () => ({ ...report, message: paragraphs(report.message, UNSEEN) }) }
  })
}

const UNSEEN =
  'Events that bubble up to this target, or that the platform fires (as click() does), do not pass its dispatchEvent().\n' +
  'To see those, give addEventListener() a stub(), and assert on that.'

/**
 * Whether such an event could reach the target without a call to its `dispatchEvent`. Any event can bubble up to a DOM
 * node or a window. Other built-in targets fire those for which they have a handler such as `onopen`.
 */
function mayArriveUnseen(target: object, type: unknown): boolean {
  if (!sendersOf(target).includes('dispatchEvent') || mockObjects.has(target)) return false
  if (['nodeType', 'document'].some((key) => key in target)) return true
  for (const key in target) if (key.startsWith('on') && equals(key.slice(2), type)) return true
  return false
}

/**
 * The events that a spied emitter sent. An `emit` that threw counts: the error came from a listener, so the event
 * arrived.
 */
function emittedBy(emitter: object): Message[] {
  const senders = sendersOf(emitter).map((key) => ({ key, double: coreOf((emitter as Fields)[key]) }))
  if (!senders.some(({ double }) => double && behaviourIn(currentScope(), double)?.restored === false)) {
    const hint =
      senders.length > 0
        ? 'Call spyEvents() on it first.'
        : 'Pass an eventBus(), or an emitter given to spyEvents().'
    throw misuse(`${WORDING.where}: the events of ${print(emitter)} are not recorded.\n${hint}`)
  }
  return recordsOf(
    WORDING.where,
    senders.flatMap(({ double }) => double?.fn ?? []),
  ).flatMap((record) => {
    const sender = senders.find(({ double }) => double === record.callee)
    // A spy on the prototype sees the events of every instance.
    if (!sender || (record.callee.holder !== emitter && record.thisArg !== emitter)) return []
    const [first, second] = argsOf(record)
    const [name, body] = sender.key === 'emit' ? [first, second] : [(Object(first) as Fields).type, first]
    return { name, body, site: record.site }
  })
}

import { listing, type Mark } from '../report/listing'
import { locate } from '../report/site'
import { describeEvent, eventsOf, type LedgerEvent } from './events'
import type { CallRecord } from './record'

/** Events as a short list for a failure message. A long one is shown around those that are marked. */
export function listEvents(
  title: string,
  events: readonly LedgerEvent[],
  marks: ReadonlyMap<number, Mark> = new Map(),
): string {
  const marked = (mark: Mark): number[] => [...marks.keys()].filter((index) => marks.get(index) === mark)
  const focus = [...marked('bad').slice(0, 2), ...marked('good').slice(-1)]
  return listing(
    title,
    events,
    (event, i) => ({
      text: describeEvent(event),
      mark: marks.get(i),
      location: event.settles ? undefined : locate(event.record.site),
    }),
    focus,
  )
}

/** Calls as a short list, with their rejections, and with the culprits marked. */
export function listCalls(
  title: string,
  records: readonly CallRecord[],
  culprits: readonly CallRecord[] = [],
): string {
  const events = eventsOf(records, (record) => record.outcome === 'rejected')
  const marks = culprits.map(
    (culprit) => [events.findIndex(({ record }) => record === culprit), 'bad'] as const,
  )
  return listEvents(title, events, new Map(marks))
}

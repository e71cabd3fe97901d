import { misuse } from '../report/errors'
import { print } from '../report/print'
import { tagOf } from '../host/values'

/** A `Date`, epoch milliseconds, or ISO text such as `'2025-01-31'` or `'2025-01-31 09:30+01:00'`. No zone means UTC. */
export type Instant = Date | number | string

const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?(?:\s*(?:Z|UTC|GMT)|(?<=:.*)\s*([+-])(\d\d)(?::?(\d\d))?)?$/i
const DAY_AND_MONTH = /^\d\d?[/.-]\d\d?[/.-]\d{2,4}\b/

const EXAMPLES =
  "Give a Date, epoch milliseconds, or ISO text such as '2025-01-31' or '2025-01-31T09:30+01:00'. No zone means UTC."

/** A point in time in epoch milliseconds. `where` begins the error for one that cannot be read. */
export function parseInstant(where: string, value: unknown): number {
  const refuse = (why: string): never => {
    throw misuse(`${where}: the date ${print(value)} ${why}.\n${EXAMPLES}`)
  }
  if (typeof value === 'string') return fromText(value.trim(), refuse)
  if (typeof value !== 'number' && tagOf(value) !== 'Date') refuse('cannot be read')
  const time = new Date(Number(value)).getTime()
  return Number.isNaN(time) ? refuse('is not a valid time') : time
}

function fromText(text: string, refuse: (why: string) => never): number {
  if (DAY_AND_MONTH.test(text)) refuse('is ambiguous: the day or the month may come first')
  const parts = ISO.exec(text) ?? refuse('cannot be read')
  const [, year, month, day, hour = '0', minute = '00', second = '00', fraction = ''] = parts
  const [sign, zoneHours = '00', zoneMinutes = '00'] = parts.slice(8)
  const local = `${year}-${month}-${day}T${hour.padStart(2, '0')}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}`
  const time = Date.parse(`${local}${sign ?? '+'}${zoneHours}:${zoneMinutes}`)
  // `Date` takes 30 February for a day in March.
  const exists = !Number.isNaN(time) && new Date(`${local}Z`).toISOString() === `${local}Z`
  return exists ? time : refuse('does not exist')
}

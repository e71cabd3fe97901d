// Recording again should change only what the server has changed.
import { digest } from './fields'
import type { HarEntry } from './har'
import { PLACEHOLDER_START } from './secrets/placeholder'

const VOLATILE_HEADER =
  /^(date|age|expires|via|server-timing|report-to|nel|cf-ray|x-cache(-hits)?|x-served-by|x-timer|x-runtime|x-amz-(date|id-2|cf-.*)|traceparent|tracestate|sentry-trace|baggage|idempotency-key)$|(request|trace|correlation|invocation)-?id$|(response|service)-time$|processing-ms$|rate-?limit-(remaining|reset|used)/i

/** The new entries, each replaced by an old one that differs only in dates, request ids and the like. */
export function keepingUnchanged(entries: HarEntry[], old: HarEntry[]): HarEntry[] {
  const unused = new Map<string, HarEntry[]>()
  for (const entry of old.toReversed()) {
    const key = essence(entry)
    const alike = unused.get(key) ?? []
    alike.push(entry)
    unused.set(key, alike)
  }
  return entries.map((entry) => unused.get(essence(entry))?.pop() ?? entry)
}

function essence(entry: HarEntry): string {
  const text = JSON.stringify({ ...entry, startedDateTime: undefined }, (key, value: unknown) => {
    if (key !== 'headers' || !Array.isArray(value)) return value
    // A value with a placeholder still counts, or an old entry that shows the secret could be kept in place of the
    // new one.
    return value.map((header) =>
      VOLATILE_HEADER.test(header?.name) && !String(header.value).includes(PLACEHOLDER_START)
        ? header.name
        : header,
    )
  })
  return digest(text)
}

/** In a cassette that tests share, those that made no request this time (left out of the run, say) keep their entries. */
export function keepingOtherTests(entries: HarEntry[], old: HarEntry[]): HarEntry[] {
  const testOf = (entry: HarEntry): string | undefined => entry._callbook?.test
  const recorded = new Set(entries.map(testOf))
  const kept = old.filter((entry) => testOf(entry) !== undefined && !recorded.has(testOf(entry)))
  if (!kept.length) return entries

  const order = new Map([...new Set([...old, ...entries].map(testOf))].map((test, index) => [test, index]))
  return [...kept, ...entries].sort((a, b) => order.get(testOf(a))! - order.get(testOf(b))!)
}

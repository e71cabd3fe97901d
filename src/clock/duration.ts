import { misuse } from '../report/errors'
import { print } from '../report/print'

/** Milliseconds, or text such as `'90s'`, `'1.5h'`, `'2 days'` or `'1 Hour 30 min'`. A day is 24 hours. */
export type Duration = number | string

const SECOND = 1000
const MINUTE = 60 * SECOND
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR

const UNITS: readonly (readonly [symbol: string, size: number, spellings: RegExp])[] = [
  ['w', 7 * DAY, /^(w|wks?|weeks?)$/i],
  ['d', DAY, /^(d|days?)$/i],
  ['h', HOUR, /^(h|hrs?|hours?)$/i],
  ['m', MINUTE, /^(m|mins?|minutes?)$/i],
  ['s', SECOND, /^(s|secs?|seconds?)$/i],
  ['ms', 1, /^(ms|msecs?|millis|milliseconds?)$/i],
]
const CALENDAR_UNIT = /^(mos?|mths?|months?|y|yrs?|years?)$/i
const PART = /(\d+(?:\.\d+)?|\.\d+)\s*([a-z]*)(?:\s*,\s+|\s*)(?:and\s+)?/giy
// The span of a `Date`.
const LONGEST = 8.64e15

const EXAMPLES = "Give milliseconds, or text such as '90s', '1.5h', '2 days' or '1h 30m'."

/** A duration in milliseconds. `where`, such as `clock.advance()`, begins the error for one that cannot be read. */
export function parseDuration(where: string, value: unknown): number {
  const refuse = (why: string, wayOut = EXAMPLES): never => {
    throw misuse(`${where}: the duration ${print(value)} ${why}.\n${wayOut}`)
  }
  if (isNegative(value))
    refuse('is negative', 'Time only moves forward here. To go back, use clock.travelTo(date).')
  const total = typeof value === 'string' ? sumOfParts(value.trim(), refuse) : value
  if (typeof total !== 'number' || Number.isNaN(total)) return refuse('cannot be read')
  return total > LONGEST ? refuse('is longer than any date can hold') : total
}

function isNegative(value: unknown): boolean {
  if (typeof value === 'string') return /^\s*-\s*[\d.]/.test(value)
  return typeof value === 'number' && value < 0
}

function sumOfParts(text: string, refuse: (why: string, wayOut?: string) => never): number {
  const parts = [...text.matchAll(PART)]
  if (text === '' || parts.map(([part]) => part).join('') !== text) return NaN
  const seen = new Set<number>()
  let total = 0
  for (const [, amount, unit] of parts as unknown as [string, string, string][]) {
    if (unit === '') refuse(`has no unit after ${amount}`)
    if (unit === 'M') refuse('is ambiguous: "M" may be minutes or months', "Write 'm' for minutes.")
    if (CALENDAR_UNIT.test(unit))
      refuse(
        'is ambiguous: months and years differ in length',
        'Give it in days, or use clock.travelTo(date).',
      )
    const size =
      UNITS.find(([, , spellings]) => spellings.test(unit))?.[1] ??
      refuse(`has the unknown unit "${unit}"`, 'The units are ms, s, m, h, d and w, or their names in full.')
    if (seen.has(size)) refuse(`gives the unit "${unit}" twice`)
    seen.add(size)
    total += Number(amount) * size
  }
  // Rounded, or '1.1h' would be a hair over 66 minutes.
  return Number(total.toPrecision(15))
}

/** Such as `1h 30m`. */
export function formatDuration(milliseconds: number): string {
  let rest = Math.round(milliseconds)
  const parts = UNITS.slice(1).flatMap(([symbol, size]) => {
    const amount = Math.floor(rest / size)
    rest -= amount * size
    return amount > 0 ? `${amount}${symbol}` : []
  })
  return parts.join(' ') || '0ms'
}

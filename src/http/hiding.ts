// Messages cut long values short, and half a secret cannot be found. So values are hidden before they are printed.
import { equals } from '../arguments/equality'
import { isAsymmetric, isPlainObject, type Fields } from '../host/values'
import { clip } from '../report/text'
import { textOf } from './body'
import { bytesOf } from './network/wire'

/** Puts placeholders in the place of secrets. */
export type Hide = (text: string) => string

/** Names a request in a message, such as `GET https://api.example.com/users`. */
export function describeRequest(method: string, url: string, hide: Hide): string {
  return `${method} ${clip(hide(url), 200)}`
}

/** A copy of plain data without its secrets. */
export function hiddenIn(value: unknown, hide: Hide, around: readonly unknown[] = []): unknown {
  if (typeof value === 'string') return hide(value)
  if (around.includes(value)) return '…'
  const bytes = bytesOf(value)
  if (bytes) {
    const encoding = textOf(bytes) === undefined ? 'latin1' : 'utf8'
    const hidden = Buffer.from(hide(bytes.toString(encoding)), encoding)
    return hidden.equals(bytes) ? value : hidden
  }
  const inner = (member: unknown): unknown => hiddenIn(member, hide, [...around, value])
  if (Array.isArray(value)) return value.map(inner)
  if (!isPlainObject(value) || isAsymmetric(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [hide(key), inner(member)]))
}

interface Sides {
  actual: Fields
  expected: Fields
}

/** Hides both sides of a comparison. Two secrets that get the same placeholder still differ afterwards. */
export function hiddenApart({ actual, expected }: Sides, hide: Hide): Sides {
  const wanted = hiddenIn(expected, hide) as Fields
  return { actual: markedApart(hiddenIn(actual, hide), actual, expected, hide) as Fields, expected: wanted }
}

function markedApart(hidden: unknown, actual: unknown, expected: unknown, hide: Hide): unknown {
  if (typeof expected === 'string') {
    return hidden === hide(expected) && !equals(actual, expected) ? `${hidden} (another value)` : hidden
  }
  if (!isPlainObject(actual) || !isPlainObject(expected)) return hidden
  return Object.fromEntries(
    Object.keys(actual).map((key) => [
      hide(key),
      markedApart((hidden as Fields)[hide(key)], actual[key], expected[key], hide),
    ]),
  )
}

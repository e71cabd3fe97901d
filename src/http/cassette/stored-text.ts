// Every text that entries hold, whether callbook wrote them or a browser did.
import { isObject } from '../../host/values'
import type { HarEntry } from './har'
import { rewriteWithin } from './message'
import { asBytes, fromBytes } from './secrets/spellings'

/** `field` is set for the value of a query key or form field that HAR lists apart from its name. */
export type Change = (bytes: string, field?: string) => string

/** A copy of the entry with each text changed. Bodies in base64 are given as their bytes. */
export function withTexts(entry: HarEntry, change: Change): HarEntry {
  const changeText = (text: string, field?: string): string => {
    const bytes = asBytes(text)
    const changed = change(bytes, field)
    return changed === bytes ? text : fromBytes(changed)
  }
  const changeBase64 = (text: string): string => {
    const body = Buffer.from(text, 'base64')
    const changed = rewriteWithin(body, change)
    return changed === body ? text : changed.toString('base64')
  }

  const visit = (value: unknown, key: string): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(item, key))
    if (!isObject(value)) return typeof value === 'string' ? changeText(value) : value
    const { name, encoding, _encoding = encoding } = value as Record<string, unknown>
    const isField = key === 'queryString' || key === 'params'
    const visitMember = (member: unknown, at: string): unknown => {
      if (typeof member !== 'string') return visit(member, at)
      if (STRUCTURAL.has(at)) return member
      if (at === 'text' && _encoding === 'base64') return changeBase64(member)
      // A header is stored as its bytes already.
      if (key === 'headers' || key === 'trailers') return change(member)
      return changeText(member, isField && at === 'value' ? String(name) : undefined)
    }
    return Object.fromEntries(Object.entries(value).map(([at, member]) => [at, visitMember(member, at)]))
  }
  return visit(entry, '') as HarEntry
}

/** Shows `visit` each text of the entry. */
export function forEachText(entry: HarEntry, visit: (bytes: string, field?: string) => void): void {
  withTexts(entry, (bytes, field) => {
    visit(bytes, field)
    return bytes
  })
}

/** These say how to read the entry, and `_compressed` is a copy of a body that is also there as text. */
const STRUCTURAL = new Set([
  'startedDateTime',
  'httpVersion',
  'method',
  'encoding',
  '_encoding',
  '_compressed',
])

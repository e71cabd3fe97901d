// A request as a flat list of named texts, such as `query.city` or `body.items[0].id`. Two requests match when
// their fields do, so the order of keys and the spacing of JSON do not count.
import { isObject } from '../../host/values'
import { isJson, parseBody } from '../body'
import { builtin, isUrl } from '../network/realm'
import { bytesOf, grouped, headerValue, type HeaderList } from '../network/wire'
import type { HarRequest } from './har'
import { storedHeaders, withRepairedBoundary, type RequestMessage } from './message'
import { replaceSpans } from './secrets/excerpt'
import { valuesOfFields, type FieldNames } from './secrets/field-values'
import { PLACEHOLDER_START, placeholders } from './secrets/placeholder'

const { createHash } = builtin('node:crypto')

export type RequestFields = Map<string, string>

/** What counts when requests are compared. */
export interface Criteria {
  readonly matchOn: readonly string[]
  readonly leftOut: FieldNames
}

export const MATCH_PARTS = ['method', 'url', 'origin', 'path', 'query', 'body']

/** Starts a value that is not a string, so that `1` and `"1"` differ. */
export const NOT_TEXT = '\0'

export function digest(text: string): string {
  return createHash('sha256').update(text, 'utf16le').digest('base64')
}

/** Not `new URL`, since a placeholder may stand for any part. */
export function splitUrl(url: string): { origin: string; path: string; query: string } {
  const [, origin, path, query = ''] = /^((?:[a-z]+:\/\/)?[^/?#]*)([^?#]*)(?:\?([^#]*))?/i.exec(url)!
  return { origin: origin!, path: path!, query }
}

const REDACTED_ORIGIN = 'redacted:'

/** HAR wants a URI, which is stricter than the URLs that clients send. */
export function validUrl(url: string): string {
  const { origin } = splitUrl(url)
  const rest = strictlyEscaped(url.slice(origin.length))
  return `${origin.includes('://') ? '' : REDACTED_ORIGIN}${origin}${rest}`
}

function strictlyEscaped(text: string): string {
  return text.replace(/[[\]{}|\\^`"<> ]|%(?![\da-f]{2})/gi, encodeURIComponent)
}

export function liveFields(request: RequestMessage, criteria: Criteria): RequestFields {
  return fieldsOf(request, () => parsed(request), criteria)
}

export function storedFields(stored: HarRequest, criteria: Criteria): RequestFields {
  const { mimeType, text, params, _encoding, encoding } = stored.postData ?? {}
  const headers: HeaderList = storedHeaders(stored.headers).map(([name, value]) => [
    name,
    /^content-type$/i.test(name) ? withRepairedBoundary(value) : value,
  ])
  if (mimeType && headerValue(headers, 'content-type') === undefined) headers.push(['content-type', mimeType])

  const request = {
    method: stored.method.toUpperCase(),
    url: normalUrl(stored.url),
    headers,
    body: Buffer.from(String(text ?? ''), (_encoding ?? encoding) === 'base64' ? 'base64' : 'utf8'),
  }
  const hasOnlyParams = !text && Array.isArray(params) && params.length > 0
  return fieldsOf(request, () => (hasOnlyParams ? formOf(params) : parsed(request)), criteria)
}

function normalUrl(url: string): string {
  if (url.includes(PLACEHOLDER_START) || !isUrl(url))
    return url.replace(new RegExp(`^${REDACTED_ORIGIN}`), '')
  const { origin, pathname, search } = new URL(url)
  // A browser lists a WebSocket under ws:, and its handshake reaches us as http:.
  return origin.replace(/^ws/, 'http') + pathname + search
}

function formOf(params: NonNullable<NonNullable<HarRequest['postData']>['params']>): object {
  return grouped(
    params.map((param): [string, unknown] => {
      const { name = '', value = '', fileName, contentType } = param ?? {}
      return [name, fileName ? { filename: fileName, type: contentType, data: Buffer.from(value) } : value]
    }),
  )
}

// A secret that was a number leaves its placeholder without quotes.
const stringOrPlaceholder = new RegExp(`"(?:[^"\\\\]|\\\\.)*"|${placeholders.source}`, 'g')

const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi

/** `JSON.parse` would round two 64-bit ids to one number. */
function keepingLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json
  return json.replace(stringOrNumber, (found) =>
    /^-?\d{16,}$/.test(found) ? JSON.stringify(NOT_TEXT + found) : found,
  )
}

function parsed({ headers, body }: RequestMessage): unknown {
  const type = headerValue(headers, 'content-type') ?? ''
  const data = parseBody(body, type)
  if (!isJson(type) || data === undefined || bytesOf(data)) return data
  const text = body.toString()
  const quoted =
    typeof data === 'string' && data.includes(PLACEHOLDER_START)
      ? text.replace(stringOrPlaceholder, (found) => (found.startsWith('"') ? found : `"${found}"`))
      : text
  const exact = keepingLongIntegers(quoted)
  return exact === text ? data : parseBody(Buffer.from(exact), type)
}

function fieldsOf(
  request: RequestMessage,
  body: () => unknown,
  { matchOn, leftOut }: Criteria,
): RequestFields {
  const fields: RequestFields = new Map()
  const uses = (part: string): boolean => matchOn.includes(part) || matchOn.includes('url')
  const { origin, path, query } = splitUrl(request.url)

  if (matchOn.includes('method')) fields.set('method', request.method)
  if (uses('origin')) fields.set('origin', origin)
  if (uses('path')) fields.set('path', strictlyEscaped(path))
  if (uses('query')) addMembers('query', grouped(new URLSearchParams(query)))
  if (matchOn.includes('body')) add('body', body())
  for (const part of matchOn) {
    const header = /^header:(.*)/.exec(part)?.[1]!.toLowerCase()
    if (header) add(`headers.${header}`, headerValue(request.headers, header))
  }
  return fields

  function add(name: string, value: unknown): void {
    if (value === undefined) return
    const text = typeof value === 'string' ? value : bytesOf(value)?.toString('latin1')
    if (text !== undefined) fields.set(name, withoutValues(text, leftOut))
    else if (!isObject(value)) fields.set(name, NOT_TEXT + String(value))
    else {
      fields.set(name, NOT_TEXT + (Array.isArray(value) ? 'an array' : 'an object'))
      addMembers(name, value)
    }
  }

  function addMembers(name: string, members: object): void {
    for (const [key, value] of Object.entries(members)) {
      if (Array.isArray(members) || !leftOut.includes(key)) add(name + stepTo(key), value)
    }
  }
}

function stepTo(key: string): string {
  if (/^\d+$/.test(key)) return `[${key}]`
  return /^[\w$-]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`
}

/** A text may have fields of its own, as a link does, or JSON that is not labelled as such. */
function withoutValues(text: string, names: FieldNames): string {
  const values = valuesOfFields(text, names)
  return replaceSpans(
    text,
    values.map(({ start, end, quote }) => ({ start, end, text: `${quote}…${quote}` })),
  )
}

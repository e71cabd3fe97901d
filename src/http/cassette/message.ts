// A request or response as a cassette holds it: unpacked, and free of secrets.
import { boundaryOf } from '../body'
import { codingsOf, compress, decompress, decompressIfPossible, unpackedBody } from '../compression'
import { headerValue, withoutHeaders, type HeaderList, type WireRequest } from '../network/wire'
import type { NameValue } from './har'

export interface Message {
  headers: HeaderList
  body: Buffer
}

export interface RequestMessage extends Message {
  method: string
  url: string
}

interface Hider {
  hide(bytes: string): string
  blankHeaders(headers: HeaderList): HeaderList
}

export const CONNECTION_HEADERS = ['connection', 'keep-alive', 'transfer-encoding']

const BOUNDARY = 'callbook-boundary'

/** Throws if the body is not what its label says, since a secret in it could then not be found. */
export function unpacked({ headers, body }: Message): Message {
  return {
    headers: withoutHeaders(headers, ...CONNECTION_HEADERS),
    body: decompress(body, codingsOf(headers)),
  }
}

export function requestMessage(wire: WireRequest): RequestMessage {
  const { method, url, headers } = wire
  const message = {
    headers: withoutHeaders(headers, ...CONNECTION_HEADERS, 'host', 'content-length'),
    body: unpackedBody(wire),
  }
  return { method, url: url.origin + url.pathname + url.search, ...withFixedBoundary(message) }
}

/** Clients pick a new boundary for every request. */
function withFixedBoundary({ headers, body }: Message): Message {
  const boundary = boundaryOf(headerValue(headers, 'content-type') ?? '')
  if (boundary === undefined || body.includes(BOUNDARY)) return { headers, body }
  return {
    headers: headers.map(([name, value]) => [
      name,
      /^content-type$/i.test(name) ? withFixedParameter(value) : value,
    ]),
    body: rewrite(body, (bytes) => bytes.replaceAll(`--${boundary}`, `--${BOUNDARY}`)),
  }
}

function withFixedParameter(contentType: string): string {
  return contentType.replace(/(;\s*boundary=)(?:"[^"]+"|[^;\s]+)/i, (found, key: string) =>
    found[key.length] === '"' ? `${key}"${BOUNDARY}"` : key + BOUNDARY,
  )
}

/**
 * An older cassette may have the fixed boundary in the wrong place, as in `multipart/form-data; callbook-boundary=boundary`:
 * it took the place of the first text that read like the real one. This gives the content type as it is recorded now.
 */
export function withRepairedBoundary(contentType: string): string {
  if (!contentType.includes(BOUNDARY)) return contentType
  for (const [, value] of contentType.matchAll(/="?([^";\s]+)/g)) {
    const sent = contentType.replace(BOUNDARY, value!)
    if (boundaryOf(sent) === value) return withFixedParameter(sent)
  }
  return contentType
}

export function hideRequest(request: RequestMessage, secrets: Hider): RequestMessage {
  return { method: request.method, url: secrets.hide(request.url), ...hide(request, secrets) }
}

export function hide({ headers, body }: Message, secrets: Hider): Message {
  return convert({ headers: secrets.blankHeaders(headers), body }, secrets.hide)
}

export function convert({ headers, body }: Message, change: (bytes: string) => string): Message {
  return {
    headers: headers.map(([name, value]) => [change(name), change(value)]),
    body: rewriteWithin(body, change),
  }
}

/** A gzip file that is the content itself, such as a download, is searched inside too. */
export function rewriteWithin(body: Buffer, change: (bytes: string) => string): Buffer {
  const inner = isGzip(body) ? decompressIfPossible(body, ['gzip']) : body
  const changed = inner === body ? inner : rewrite(inner, change)
  return rewrite(changed === inner ? body : compress(changed, ['gzip']), change)
}

export function isGzip(body: Buffer): boolean {
  return body[0] === 0x1f && body[1] === 0x8b
}

function rewrite(body: Buffer, change: (bytes: string) => string): Buffer {
  const before = body.toString('latin1')
  const after = change(before)
  return after === before ? body : Buffer.from(after, 'latin1')
}

/** Exports keep HTTP/2's pseudo-headers, and join the values of a repeated header with newlines. */
export function storedHeaders(stored: NameValue[] | undefined): HeaderList {
  return (Array.isArray(stored) ? stored : [])
    .filter((header) => /^[\w!#$%&'*+.^`|~-]+$/.test(header?.name ?? ''))
    .flatMap(({ name, value }) =>
      String(value ?? '')
        .trim()
        .split(/\s*[\r\n]\s*/)
        .map((line): [string, string] => [name, asHeaderText(line)]),
    )
}

/** HTTP carries bytes, one for each character. */
export function asHeaderText(text: string): string {
  const bytes = /[\u0100-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text
  return bytes.replace(/[^\t\x20-\x7e\x80-\xff]/g, '')
}

export function hasOtherCharset(contentType: string): boolean {
  return /;\s*charset=(?!"?utf-?8)/i.test(contentType)
}

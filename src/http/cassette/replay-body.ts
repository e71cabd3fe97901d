// The body of a stored response: read from its entry, and compressed again for the client.

import { canCompress, codingsOf, compress, decompressIfPossible } from '../compression'
import { headerValue, withoutHeaders, type HeaderList } from '../network/wire'
import type { HarResponse } from './har'
import { hasOtherCharset, isGzip, type Message } from './message'

export function storedContent(
  { status, content = {}, bodySize }: HarResponse,
  headers: HeaderList,
  isOurs: boolean,
): Message {
  const { text, encoding, size } = content ?? {}
  if (!text) {
    const length = Number(headerValue(headers, 'content-length'))
    // Firefox counts the headers into `bodySize`, so that tells only when nothing else does.
    const isOnlyTransferred = !(Number(size) >= 0) && length !== 0 && Number(bodySize) > 0
    const hadBody = Number(size) > 0 || (!isOurs && (length > 0 || isOnlyTransferred))
    const isRedirect = status >= 300 && status < 400
    if (hadBody && !isRedirect)
      throw new Error('its body was left out of the export. Export again with content')
    return { headers, body: Buffer.alloc(0) }
  }
  if (typeof text !== 'string') throw new Error('its content.text is not a string')

  if (!encoding || /^utf-?8$/i.test(encoding)) {
    // An export holds text as Unicode, whatever charset it came in.
    const body = Buffer.from(text)
    const relabelled = headers.map(([name, value]): [string, string] => {
      const isStale =
        /^content-type$/i.test(name) && hasOtherCharset(value) && (!isOurs || body.length !== text.length)
      return [name, isStale ? value.replace(/charset=[^;]*/i, 'charset=utf-8') : value]
    })
    return { headers: relabelled, body }
  }
  if (encoding !== 'base64')
    throw new Error(`its body is in the unknown encoding ${JSON.stringify(encoding)}`)
  if (/[^\w\s+/=-]/.test(text)) throw new Error('its body is marked as base64, but is not')
  const body = Buffer.from(text, 'base64')
  // Some proxies store the bytes as they came.
  return { headers, body: !isOurs && isGzip(body) ? decompressIfPossible(body, codingsOf(headers)) : body }
}

/** Compresses again for a client that accepts it, or if the server did so unasked; the headers follow the body. */
export function pack(
  { headers, body }: Message,
  came: Buffer | undefined,
  live: HeaderList,
  recorded: HeaderList,
  isOurs: boolean,
): Message {
  const codings = codingsOf(headers)
  const accepts = (asked: HeaderList): boolean => {
    const accepted =
      headerValue(asked, 'accept-encoding')
        ?.toLowerCase()
        .split(/\s*,\s*/) ?? []
    const names = accepted.filter((item) => !/;\s*q=0(\.0*)?$/.test(item)).map((item) => item.split(';')[0])
    return codings.every((coding) => names.includes(coding))
  }
  const packs = canCompress(codings) && (accepts(live) || (isOurs && !accepts(recorded)))
  // The text may have been edited since the bytes were recorded, and then the text counts.
  const original = came && decompressIfPossible(came, codings).equals(body) ? came : undefined
  // Some servers name an encoding even when they send no bytes at all.
  const cameEmpty = !body.length && headerValue(headers, 'content-length') === '0'
  const sent = packs && !cameEmpty ? (original ?? compress(body, codings)) : body
  return {
    body: sent,
    headers: (packs ? headers : withoutHeaders(headers, 'content-encoding'))
      .filter(([name], at, all) => !isLength(name) || all.findIndex(([other]) => isLength(other)) === at)
      .map(([name, value]) => [name, isLength(name) ? String(sent.length) : value]),
  }
}

const isLength = (header: string): boolean => /^content-length$/i.test(header)

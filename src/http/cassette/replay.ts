// From a HAR entry, ours or a browser's, to a response.
import { realTimers } from '../../host/real-timers'
import { canCompress, codingsOf, compress, decompressIfPossible } from '../compression'
import {
  headerValue,
  statusHasBody,
  withoutHeaders,
  type HeaderList,
  type NetworkError,
  type Verdict,
  type WireRequest,
  type WireResponse,
} from '../network/wire'
import { withChecksumsOf } from './checksums'
import type { HarEntry, HarResponse } from './har'
import {
  asHeaderText,
  CONNECTION_HEADERS,
  convert,
  hasOtherCharset,
  isGzip,
  storedHeaders,
  type Message,
} from './message'
import { PLACEHOLDER_START } from './secrets/placeholder'

export interface Replay {
  readonly entry: HarEntry
  readonly request: WireRequest
  /** Whether callbook wrote the file, in which case a response means just what it says. */
  readonly isOurs: boolean
  reveal(bytes: string): string
}

/** The error for an entry that cannot be replayed is only its cause. */
export function replay({ entry, request, isOurs, reveal }: Replay): Verdict {
  const { response, _callbook: { abandoned, failure, trailers } = {} } = entry
  if (!response?.status) {
    if (failure) return { kind: 'fail', error: toError(failure) }
    if (abandoned) return { kind: 'hang' }
    throw new Error(`it never got a response (status 0${response?._error ? `, ${response._error}` : ''})`)
  }

  const status = statusFor(response, request, isOurs)
  const statusText =
    status === response.status ? asHeaderText(reveal(String(response.statusText ?? ''))) : 'OK'
  const headers = headersOf(response)
  const revealed = (headers: HeaderList): HeaderList =>
    convert({ headers, body: Buffer.alloc(0) }, reveal).headers
  const respond = (headers: HeaderList, body: WireResponse['body'], trailers: HeaderList = []): Verdict => ({
    kind: 'respond',
    response: {
      status,
      statusText,
      headers: asSent(headers),
      body,
      trailers: trailers.length ? asSent(trailers) : undefined,
    },
  })
  if (request.method === 'HEAD' || !statusHasBody(status)) return respond(revealed(headers), [])

  const after = revealed(storedHeaders(trailers))
  const { text, _compressed } = response.content ?? {}
  const came = typeof _compressed === 'string' ? Buffer.from(_compressed, 'base64') : undefined
  if (came && text === undefined) {
    return respond(revealed(headers), abandoned || failure ? cutShort(came, failure) : [came], after)
  }

  const stored = contentOf(response, headers, isOurs)
  const message = convert(stored, reveal)
  if (abandoned || failure) {
    return respond(
      withoutHeaders(message.headers, 'content-length', 'content-encoding'),
      cutShort(message.body, failure),
    )
  }
  const packed = pack(message, came, request.headers, storedHeaders(entry.request.headers), isOurs)

  // A checksum of the recorded bytes stays even if it is wrong: the test may be about that.
  const hasSecrets = message.body !== stored.body || stored.body.includes(PLACEHOLDER_START)
  const isAsRecorded = packed.body === came || (!hasSecrets && !codingsOf(headers).length)
  const bytes = { sent: packed.body, content: message.body, isRange: status === 206 }
  const fitted = (list: HeaderList): HeaderList => (isAsRecorded ? list : withChecksumsOf(list, bytes))
  return respond(fitted(packed.headers), [packed.body], fitted(after))
}

const asSent = (headers: HeaderList): HeaderList =>
  headers.map(([name, value]) => [name, asHeaderText(value)])

function statusFor({ status, content }: HarResponse, request: WireRequest, isOurs: boolean): number {
  if (status === 101) throw new Error('it switches protocols (status 101), as a WebSocket does')
  if (!Number.isInteger(status) || status < 200 || status > 999) {
    throw new Error(`its status, ${JSON.stringify(status)}, is not that of a final response`)
  }
  const isConditional = request.headers.some(([name]) => /^if-(none-match|modified-since)$/i.test(name))
  if (status !== 304 || isConditional || isOurs) return status
  // The browser had a copy, and often exports it. This client has none.
  if (content?.text) return 200
  throw new Error('it is a 304 without the body that the browser had cached. Export again with the cache off')
}

function headersOf({ headers: stored, content, redirectURL }: HarResponse): HeaderList {
  const headers = withoutHeaders(storedHeaders(stored), ...CONNECTION_HEADERS)
  const fallbacks = { 'content-type': content?.mimeType?.replace(/^x-unknown$/, ''), location: redirectURL }
  for (const [name, value] of Object.entries(fallbacks)) {
    if (value && headerValue(headers, name) === undefined) headers.push([name, value])
  }
  return headers
}

function contentOf(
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
function pack(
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

/** As far as the recording got. Then the connection breaks as it did, or stays open until the client leaves again. */
async function* cutShort(body: Buffer, failure: NetworkError | undefined): AsyncGenerator<Buffer> {
  yield body
  await new Promise((resolve) => failure && realTimers.setTimeout(resolve, 0))
  throw toError(failure!)
}

function toError({ message, ...details }: NetworkError): Error {
  return Object.assign(new Error(message), details)
}

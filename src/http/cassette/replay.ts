// From a HAR entry, ours or a browser's, to a response.
import { realTimers } from '../../host/real-timers'
import { codingsOf } from '../compression'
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
import { asHeaderText, CONNECTION_HEADERS, convert, storedHeaders } from './message'
import { pack, storedContent } from './replay-body'
import { PLACEHOLDER_START } from './secrets/placeholder'

export interface Replay {
  readonly entry: HarEntry
  readonly request: WireRequest
  /** Whether callbook wrote the file, in which case a response means just what it says. */
  readonly isOurs: boolean
  reveal(bytes: string): string
}

/** The error for an entry that cannot be replayed gives only the cause, for the caller to put in a sentence. */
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

  const stored = storedContent(response, headers, isOurs)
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

/**
 * Gives as much of the body as was recorded. Then the connection breaks as it did, or stays open until the client
 * leaves.
 */
async function* cutShort(body: Buffer, failure: NetworkError | undefined): AsyncGenerator<Buffer> {
  yield body
  if (!failure) return await new Promise<never>(() => {})
  await new Promise((resolve) => realTimers.setTimeout(resolve, 0))
  throw toError(failure)
}

function toError({ message, ...details }: NetworkError): Error {
  return Object.assign(new Error(message), details)
}

// From recordings to HAR entries.
import { messageOf } from '../../report/errors'
import { textOf } from '../body'
import { codingsOf, decompress } from '../compression'
import { headerValue, type HeaderList, type ResponseHead } from '../network/wire'
import { dependsOnBytes } from './checksums'
import { hasSecret } from './cleaning'
import { splitUrl, validUrl } from './fields'
import type { HarEntry, HarResponse, NameValue } from './har'
import {
  convert,
  hasOtherCharset,
  hide,
  hideRequest,
  requestMessage,
  unpacked,
  type Message,
  type RequestMessage,
} from './message'
import type { Recording } from './recording'
import type { Redaction } from './secrets/redaction'

export function learnFromRecording(recording: Recording, redaction: Redaction): void {
  const { request, head, trailers = [] } = recording
  redaction.learnCredentials([...request.headers, ...(head?.headers ?? []), ...trailers])
  if (!redaction.hasFields) return
  const learn = (bytes: string): string => {
    redaction.learnFields(bytes)
    return bytes
  }
  learn(request.url.href)
  for (const message of unpackedMessages(recording, redaction)) convert(message, learn)
}

/** A part of a compressed body cannot be unpacked without the rest. */
function isCompressedRange(head: ResponseHead | undefined): boolean {
  if (head?.status !== 206 || !codingsOf(head.headers).length) return false
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)$/.exec(headerValue(head.headers, 'content-range') ?? '') ?? []
  return Number(last) + 1 !== Number(size)
}

function unpackedMessages(
  { request, head, chunks }: Recording,
  redaction: Redaction,
): [RequestMessage, Message] {
  try {
    // Called only for its error: a request body that cannot be unpacked cannot be searched for secrets.
    decompress(request.body, codingsOf(request.headers))
    const body = Buffer.concat(isCompressedRange(head) ? [] : chunks)
    return [requestMessage(request), unpacked({ headers: head?.headers ?? [], body })]
  } catch (error) {
    throw unsearchable(request.method, redaction.hide(request.url.href), messageOf(error))
  }
}

export function unsearchable(method: string, url: string, cause: string): Error {
  return new Error(`a body of ${method} ${url} could not be unpacked to look for secrets (${cause})`)
}

const UNMEASURED = { headersSize: -1, bodySize: -1 }

export function toEntry(recording: Recording, secrets: Redaction): HarEntry {
  const { startedAt, test, head, trailers = [], end } = recording
  const [sent, received] = unpackedMessages(recording, secrets)
  const request = hideRequest(sent, secrets)
  const response = hide(received, secrets)

  const { encoding: _encoding, ...postData } = contentOf(request)
  const notes = {
    test: test && secrets.hide(test),
    abandoned: end === undefined || end === 'abandoned' ? (true as const) : undefined,
    failure: typeof end === 'object' ? { ...end, message: secrets.hide(end.message) } : undefined,
    trailers: trailers.length
      ? toNameValues(hide({ headers: trailers, body: Buffer.alloc(0) }, secrets).headers)
      : undefined,
  }

  // Times are left at 0, since they would differ in every recording.
  const entry = {
    startedDateTime: startedAt,
    time: 0,
    request: {
      method: request.method,
      url: validUrl(request.url),
      httpVersion: 'HTTP/1.1',
      cookies: [],
      headers: toNameValues(request.headers),
      queryString: toNameValues([...new URLSearchParams(splitUrl(request.url).query)]),
      postData: request.body.length ? { ...postData, _encoding } : undefined,
      ...UNMEASURED,
    },
    response: {
      status: head?.status ?? 0,
      statusText: secrets.hide(head?.statusText ?? ''),
      httpVersion: 'HTTP/1.1',
      cookies: [],
      headers: toNameValues(response.headers),
      content: responseContent(recording, received, response, secrets),
      redirectURL: headerValue(response.headers, 'location') ?? '',
      ...UNMEASURED,
    },
    cache: {},
    timings: { send: 0, wait: 0, receive: 0 },
    _callbook: Object.values(notes).some(Boolean) ? notes : undefined,
  }
  return entry
}

/**
 * A replay compresses the body anew, which gives other bytes. If a client could notice, the original bytes are stored
 * too, unless they hold a secret.
 */
function responseContent(
  { head, chunks, trailers = [], end }: Recording,
  received: Message,
  hidden: Message,
  secrets: Redaction,
): HarResponse['content'] {
  const content = { size: hidden.body.length, ...contentOf(hidden) }
  if (!codingsOf(received.headers).length || !chunks.length) return content
  const came = Buffer.concat(chunks)
  if (isCompressedRange(head)) {
    return { size: came.length, mimeType: content.mimeType, _compressed: came.toString('base64') }
  }
  const keepsBytes =
    end === 'complete' &&
    hidden.body === received.body &&
    dependsOnBytes([...received.headers, ...trailers], came) &&
    !hasSecret(came, secrets)
  return keepsBytes ? { ...content, _compressed: came.toString('base64') } : content
}

function toNameValues(pairs: HeaderList): NameValue[] {
  return pairs.map(([name, value]) => ({ name, value }))
}

function contentOf({ headers, body }: Message): { mimeType: string; text: string; encoding?: string } {
  const mimeType = headerValue(headers, 'content-type') ?? ''
  const text = textOf(body)
  const isReadable = text !== undefined && (text.length === body.length || !hasOtherCharset(mimeType))
  return isReadable ? { mimeType, text } : { mimeType, text: body.toString('base64'), encoding: 'base64' }
}

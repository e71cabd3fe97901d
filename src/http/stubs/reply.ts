import { messageOf } from '../../report/errors'
import { print } from '../../report/print'
import { shared } from '../../host/shared'
import { isObject, isPlainObject, tagOf } from '../../host/values'
import { codingsOf, compress } from '../compression'
import { hiddenIn, type Hide } from '../hiding'
import { builtin } from '../network/realm'
import {
  bytesOf,
  headerValue,
  statusHasBody,
  toHeaderList,
  withoutHeaders,
  type HeaderList,
  type ResponseHead,
} from '../network/wire'
import { encodeWebBody, isWebBody } from './web-body'

const { STATUS_CODES, validateHeaderName, validateHeaderValue } = builtin('node:http')

/** A list of values repeats the header. */
export type ReplyHeaders =
  Record<string, string | number | readonly string[]> | Iterable<readonly [string, string]>

/** What a request stub answers with, where `replies` is not enough. A `Response` will do too. */
export interface Reply {
  status: number
  /** A string or bytes are sent as they are, a stream piece by piece, and anything else as JSON. */
  body?: unknown
  headers?: ReplyHeaders
}

/** Why this is not a reply, if it is not. */
export function flawOf(reply: unknown, hide: Hide = String): string | undefined {
  const show = (value: unknown): string => print(hiddenIn(value, hide))
  if (
    !isPlainObject(reply) ||
    Object.keys(reply).some((key) => !['status', 'body', 'headers'].includes(key))
  ) {
    return `a reply must be { status, body, headers } or a Response, but it is ${show(reply)}`
  }
  const { status, body, headers } = reply as Partial<Reply>
  if (!Number.isInteger(status) || status! < 200 || status! > 999) {
    return `the status must be a whole number from 200 to 999, but it is ${show(status)}`
  }
  if (!statusHasBody(status!) && body != null && body !== '') return `a ${status} response cannot have a body`
  if (headers !== undefined && !isObject(headers))
    return `"headers" must be an object, but it is ${show(headers)}`
  try {
    for (const [name, value] of toHeaderList(headers)) {
      validateHeaderName(name)
      validateHeaderValue(name, value)
    }
    if (isData(body) && JSON.stringify(body) === undefined)
      return `the body cannot be ${print(body)}. To compute a reply, use does()`
  } catch (error) {
    return `the reply cannot be sent: ${messageOf(error)}`
  }
  return undefined
}

function isStream(body: unknown): body is AsyncIterable<unknown> {
  return isObject(body) && (Symbol.asyncIterator in body || tagOf(body) === 'Generator')
}

function isData(body: unknown): boolean {
  return (
    body !== undefined && typeof body !== 'string' && !bytesOf(body) && !isStream(body) && !isWebBody(body)
  )
}

const sentStreams = shared('http.sentStreams', () => new WeakSet<object>())

/** A response whose pieces are still whatever the user's stream gives. */
export interface Draft extends ResponseHead {
  body: Iterable<unknown> | AsyncIterable<unknown>
}

/** An answer as a response, or else the reason why it is none. */
export function toResponse(answer: unknown, method: string, hide: Hide): Draft | string {
  if (tagOf(answer) === 'Response') return fromFetchResponse(answer as Response, method)
  const flaw = flawOf(answer, hide)
  if (flaw) return flaw

  const { status, body, headers: given } = answer as Reply
  const headers = toHeaderList(given)
  const respond = (chunks: Draft['body']): Draft => ({
    status,
    statusText: STATUS_CODES[status] ?? '',
    headers,
    body: method === 'HEAD' ? [] : chunks,
  })
  if (!statusHasBody(status)) return respond([])

  if (isWebBody(body)) {
    const { type, pieces } = encodeWebBody(body)
    if (type) setDefault(headers, 'content-type', type)
    return respond(pieces)
  }
  if (isStream(body)) {
    if (sentStreams.has(body))
      return 'its stream has been sent already. To make one for each request, use does()'
    const isRestartable = isPlainObject(body)
    if (!isRestartable) sentStreams.add(body)
    return respond(body)
  }

  const bytes = bytesOf(body) ?? encode(body, headers)
  // A HEAD reply without a body knows nothing of the length.
  if (headerValue(headers, 'transfer-encoding') === undefined && (bytes.length || method !== 'HEAD')) {
    setDefault(headers, 'content-length', String(bytes.length))
  }
  return respond([bytes])
}

/** Text and data are compressed as the headers say. Bytes are taken to be in their final form. */
function encode(body: unknown, headers: HeaderList): Buffer {
  if (body === undefined) return Buffer.alloc(0)
  const isText = typeof body === 'string'
  if (body !== '')
    setDefault(headers, 'content-type', isText ? 'text/plain; charset=utf-8' : 'application/json')
  return compress(Buffer.from(isText ? body : JSON.stringify(body)), codingsOf(headers))
}

function setDefault(headers: HeaderList, name: string, value: string): void {
  if (headerValue(headers, name) === undefined) headers.push([name, value])
}

/** It is copied, since one answer may serve many requests. */
function fromFetchResponse(response: Response, method: string): Draft | string {
  if (response.bodyUsed) return 'the body of its Response has been read already'
  if (response.type === 'error') return 'Response.error() is no reply. For a network error, use rejects()'
  const { status, statusText, body } = response.clone()
  // One that came from fetch has been unpacked, but keeps the headers of the packed body.
  const stale = response.url ? ['content-encoding', 'content-length'] : []
  const headers = withoutHeaders(toHeaderList(response.headers), ...stale)
  return { status, statusText, headers, body: body && method !== 'HEAD' ? body : [] }
}

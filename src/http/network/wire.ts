// Requests and responses as they cross the network, whichever client made them.
import { tagOf } from '../../host/values'
import { isUrl } from './realm'

/** Headers in their order and spelling, repeats included. */
export type HeaderList = [name: string, value: string][]

export interface RequestLine {
  method: string
  url: URL
}

export interface RequestHead extends RequestLine {
  headers: HeaderList
}

export interface SentRequest extends RequestHead {
  body: Buffer
}

export interface WireRequest extends SentRequest {
  /** Aborts when the client gives up. */
  signal: AbortSignal
}

export interface ResponseHead {
  status: number
  statusText: string
  headers: HeaderList
}

export interface WireResponse extends ResponseHead {
  body: Iterable<Uint8Array> | AsyncIterable<Uint8Array>
  /** Sent after the body, which then goes in chunks. */
  trailers?: HeaderList
}

/** A network error as plain data. `Tap.fail` is given the error itself, which has these fields. */
export interface NetworkError {
  /** Such as `SocketError`, by which clients decide to retry. Absent for a plain `Error`. */
  name?: string
  message: string
  code?: string
  errno?: number
  syscall?: string
}

/** Watches a real response go by. Only the first of `complete`, `fail` and `abandon` counts. */
export interface Tap {
  head(head: ResponseHead): void
  data(chunk: Uint8Array): void
  complete(trailers?: HeaderList): void
  fail(error: unknown): void
  /** The client stopped waiting. */
  abandon(): void
}

export type Verdict =
  | { kind: 'respond'; response: WireResponse }
  | { kind: 'fail'; error: unknown }
  | { kind: 'forward'; tap?: Tap }
  | { kind: 'hang' }

export function headerValue(headers: HeaderList, name: string): string | undefined {
  const values = headers.filter(([key]) => key.toLowerCase() === name).map(([, value]) => value)
  return values.length ? values.join(name === 'cookie' ? '; ' : ', ') : undefined
}

export function withoutHeaders(headers: HeaderList, ...names: string[]): HeaderList {
  return headers.filter(([name]) => !names.includes(name.toLowerCase()))
}

/** Reads headers in any shape that clients use: an object, pairs, or one flat list of names and values. */
export function toHeaderList(headers: object | null | undefined): HeaderList {
  if (!headers) return []
  const items: unknown[] =
    Symbol.iterator in headers ? [...(headers as Iterable<unknown>)] : Object.entries(headers)
  const pairs = items.every(Array.isArray)
    ? items
    : items.flatMap((name, at) => (at % 2 ? [] : [[name, items[at + 1]]]))
  return pairs.flatMap(([name, values]) =>
    [values]
      .flat()
      .filter((value) => value !== undefined)
      .map((value): [string, string] => [headerText(name), headerText(value)]),
  )
}

function headerText(value: unknown): string {
  return Buffer.isBuffer(value) ? value.toString('latin1') : String(value ?? '')
}

/** Gathers pairs into an object, in which a repeated name has a list. */
export function grouped<T>(pairs: Iterable<[string, T]>): Record<string, T | T[]> {
  const lists = new Map<string, T[]>()
  for (const [name, value] of pairs) {
    const list = lists.get(name)
    if (list) list.push(value)
    else lists.set(name, [value])
  }
  return Object.fromEntries([...lists].map(([name, list]) => [name, list.length > 1 ? list : list[0]!]))
}

export function statusHasBody(status: number): boolean {
  return status >= 200 && ![204, 205, 304].includes(status)
}

export function portOf(url: URL): string {
  return url.port || (url.protocol === 'https:' ? '443' : '80')
}

/** The host, always with its port. */
export function authorityOf(url: URL): string {
  return `${url.hostname}:${portOf(url)}`
}

export function originOf(protocol: string, host: string, port?: number | string): string {
  const isBareIPv6 = !host.startsWith('[') && /:.*:/.test(host)
  // A URL has no place for the zone of an address.
  return `${protocol}//${isBareIPv6 ? `[${host.replace(/%.*/, '')}]` : host}${port ? `:${port}` : ''}`
}

/** What a request line asks for. Through a proxy, that is the host in its target and not the one it is sent to. */
export function lineOf(given: string, origin: string, target: string): RequestLine {
  const method = given.toUpperCase()
  const whole = method === 'CONNECT' ? `${target.endsWith(':443') ? 'https' : 'http'}://${target}` : target
  const isAbsolute = /^https?:\/\/[^/]/i.test(whole) && isUrl(whole)
  // Joined as text, since `new URL` would take the path `//x` for a host.
  return { method, url: new URL(isAbsolute ? whole : origin + target.replace(/^\/?/, '/')) }
}

/** Text with a broken escape stays as it is. */
export function urlDecoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** Reads headers as they are written on the wire. */
export function headerLines(text: string): HeaderList {
  return [...text.matchAll(/^([^:\s]+):[ \t]*(.*)$/gm)].map(([, name, value]) => [name!, value!])
}

export async function collect(chunks: Iterable<unknown> | AsyncIterable<unknown>): Promise<Buffer> {
  const parts: Buffer[] = []
  for await (const chunk of chunks) parts.push(Buffer.from(chunk as string))
  return Buffer.concat(parts)
}

/** The bytes of a buffer or a view of one, from any realm; `undefined` for anything else. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength)
  return tagOf(value) === 'ArrayBuffer' ? Buffer.from(value as ArrayBuffer) : undefined
}

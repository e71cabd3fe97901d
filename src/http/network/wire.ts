// Requests and responses as they cross the network, whichever client made them.
import { tagOf } from '../../host/values'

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

/** Decides a request once its body has arrived. A rejection reaches the client as a network error. */
export type Decide = (request: WireRequest) => Promise<Verdict>

/** Asked as each request starts. `undefined` lets it go to the network untouched. */
export type Gate = (line: RequestLine) => Decide | undefined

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
  return Buffer.isBuffer(value) ? value.toString('latin1') : String(value)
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

/** Joins origin and target as text, since `new URL` would take the path `//x` for a host. */
export function requestUrl(origin: string, target: string): URL {
  return /^https?:\/\//i.test(target) ? new URL(target) : new URL(origin + target.replace(/^\/?/, '/'))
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

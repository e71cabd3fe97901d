import { parseBody } from '../body'
import { unpackedBody } from '../compression'
import { grouped, headerValue, type WireRequest } from '../network/wire'

/** What a request stub is called with. */
export interface StubbedRequest<Body = unknown> {
  /** In capitals. */
  method: string
  /** The whole URL, with its query. */
  url: string
  /** The `:name` parts of the stub's URL, or the named groups of its RegExp. */
  params: Record<string, string>
  /** A repeated key has a list. */
  query: Record<string, string | string[]>
  /** Names are in lower case, and the values of a repeated header are joined. */
  headers: Record<string, string>
  /** Parsed if it is JSON or a form; else a string, or a `Buffer` if it is not text. `undefined` if there is none. */
  body: Body
}

export function toStubbedRequest(wire: WireRequest): StubbedRequest {
  const { method, url, headers } = wire
  const names = new Set(headers.map(([name]) => name.toLowerCase()))
  // The order of the keys matters: messages cut a long request short, so what the stub's name does not tell comes
  // first.
  return {
    params: {},
    query: grouped(url.searchParams),
    body: parseBody(unpackedBody(wire), headerValue(headers, 'content-type') ?? ''),
    url: url.origin + url.pathname + url.search,
    method,
    headers: Object.fromEntries([...names].map((name) => [name, headerValue(headers, name)!])),
  }
}

// The part of HAR 1.2 that cassettes use. Names that start with an underscore are ours, as the format allows.
import type { NetworkError } from '../network/wire'

/** The version of what we add to HAR. A cassette with a higher one is refused. */
export const FORMAT_VERSION = 1

export interface NameValue {
  name: string
  value: string
}

export interface HarRequest {
  method: string
  url: string
  headers?: NameValue[]
  cookies?: NameValue[]
  postData?: {
    mimeType?: string
    text?: string
    params?: (Partial<NameValue> & { fileName?: string; contentType?: string })[]
    /** HAR has no field for a binary request body; some proxies use `encoding`. */
    _encoding?: string
    encoding?: string
  }
}

export interface HarResponse {
  status: number
  statusText?: string
  headers?: NameValue[]
  cookies?: NameValue[]
  content?: {
    size?: number
    mimeType?: string
    text?: string
    encoding?: string
    /** The body as it came, in base64. A range of a compressed body has only this, and no `text`. */
    _compressed?: string
  }
  bodySize?: number
  redirectURL?: string
  /** Why a browser got no response. */
  _error?: string
}

export interface HarEntry {
  startedDateTime?: string
  request: HarRequest
  response?: HarResponse
  _callbook?: {
    /** The test that made the request, in a cassette that several tests share. */
    test?: string
    /** The client stopped waiting before the response was whole. */
    abandoned?: true
    failure?: NetworkError
    trailers?: NameValue[]
  }
}

export interface Har {
  log: {
    creator?: { name?: string }
    entries: HarEntry[]
    _callbook?: { format: number }
  }
}

export function harOf(entries: HarEntry[], earlier?: Har): Har {
  const creator = { name: 'callbook', version: `cassette format ${FORMAT_VERSION}` }
  const log = { version: '1.2', creator, _callbook: { format: FORMAT_VERSION }, ...earlier?.log, entries }
  return { ...earlier, log }
}

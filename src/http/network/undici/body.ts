// The body of a request, in each of the forms that undici takes.
import type { Readable } from 'node:stream'
import { isObject, tagOf } from '../../../host/values'
import type { Screen } from '../gate'
import { wrap } from '../patch'
import { mainRealm } from '../realm'
import { bytesOf, collect, grouped, headerValue, toHeaderList, type HeaderList } from '../wire'

export interface DispatchOptions {
  origin?: string | URL
  path: string
  method: string
  query?: Record<string, string> | null
  headers?: object | null
  body?: unknown
}

export interface Content {
  headers: HeaderList
  body: Buffer
  /** Whether undici would have sent it without knowing its length. */
  isStreamed?: boolean
}

const NOTHING = Buffer.alloc(0)

function wholeBytes(body: unknown): Buffer | undefined {
  if (!body) return NOTHING
  return typeof body === 'string' ? Buffer.from(body) : bytesOf(body)
}

const isEncodedByFetch = (body: unknown): boolean => ['FormData', 'Blob', 'File'].includes(tagOf(body))

const isNodeStream = (body: unknown): body is Readable => isObject(body) && typeof body.pipe === 'function'

/** It is a promise only if there is something to wait for. */
export function contentOf({ headers: given, body }: DispatchOptions): Content | Promise<Content> {
  const headers = toHeaderList(given)
  const whole = wholeBytes(body)
  if (whole) return { headers, body: whole }
  if (isEncodedByFetch(body)) return encode(headers, body as Blob)

  const state = (body as { _readableState?: { ended: boolean; objectMode: boolean } })._readableState
  const isStreamed = !state?.ended || state.objectMode
  return collect(body as AsyncIterable<unknown>).then((bytes) => ({ headers, body: bytes, isStreamed }))
}

async function encode(headers: HeaderList, body: Blob): Promise<Content> {
  const encoded = new mainRealm.Response(body)
  const type = headerValue(headers, 'content-type') === undefined ? toHeaderList(encoded.headers) : []
  return { headers: [...headers, ...type], body: Buffer.from(await encoded.arrayBuffer()) }
}

/** The options that send a body again once it has been read. */
export function withContent(
  options: DispatchOptions,
  { headers, body, isStreamed }: Content,
): DispatchOptions {
  const again = isStreamed ? [body].values() : body
  return { ...withHeaders(options, headers), body: options.body ? again : options.body }
}

/** Headers may have come as an iterator, which has been used up. */
function withHeaders(options: DispatchOptions, headers: HeaderList): DispatchOptions {
  return { ...options, headers: Array.isArray(options.headers) ? headers.flat() : grouped(headers) }
}

/** Shows `screen` what there is of a request. The options that this gives show it the rest as that is sent. */
export function screened(
  given: DispatchOptions,
  screen: Screen,
): { options: DispatchOptions } | { error: Error } {
  const { body } = given
  const headers = toHeaderList(given.headers)
  const options = withHeaders(given, headers)
  const fields = tagOf(body) === 'FormData' ? [...(body as FormData).values()].join('\n') : undefined
  const whole = wholeBytes(fields ?? body)
  const error = screen(headers, whole ?? NOTHING)
  if (error) return { error }
  if (whole || isEncodedByFetch(body)) return { options }

  const check = (piece: unknown): Error | undefined => screen(headers, Buffer.from(piece as string))
  if (isNodeStream(body)) {
    wrap<Readable>(body, 'emit', (stream, args, emit) => {
      const refusal = args[0] === 'data' ? check(args[1]) : undefined
      return refusal ? Boolean(stream.destroy(refusal)) : emit.apply(stream, args)
    })
    return { options }
  }
  return { options: { ...options, body: checked(body as AsyncIterable<unknown>, check) } }
}

function checked(
  body: AsyncIterable<unknown>,
  check: (piece: unknown) => Error | undefined,
): AsyncIterable<unknown> {
  const source = (async function* () {
    yield* body
  })()
  // Not a generator, which would wait for its source to close before it throws. The body that fetch gives may never
  // close.
  const iterator: AsyncIterator<unknown> = {
    async next() {
      const step = await source.next()
      const refusal = step.done ? undefined : check(step.value)
      if (!refusal) return step
      source.return().catch(() => {})
      throw refusal
    },
    return: () => source.return(),
  }
  return { [Symbol.asyncIterator]: () => iterator }
}

// Node's fetch looks up undici's global dispatcher at every call, so standing in for that catches even a
// client that kept its own reference to fetch.
import { inside } from '../../host/activity'
import { tagOf } from '../../host/values'
import { builtin, mainRealm } from './realm'
import {
  bytesOf,
  collect,
  requestUrl,
  toHeaderList,
  withoutHeaders,
  type Decide,
  type Gate,
  type HeaderList,
  type RequestLine,
} from './wire'
import { receiverFor, tapped, type DispatchHandler } from './dispatch-handler'

const { stringify } = builtin('node:querystring')

interface DispatchOptions {
  origin: string | URL
  path: string
  method: string
  query?: Record<string, string>
  headers?: object | null
  body?: unknown
}

interface Dispatcher {
  dispatch(options: DispatchOptions, handler: DispatchHandler): boolean
}

type Slots = Record<symbol, Dispatcher | undefined>

const keys = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))

/** Puts the gate before every global dispatcher. The function it returns removes it, and says if it had stayed. */
export function interceptUndici(gate: Gate): () => boolean {
  // Node loads its undici, which sets the dispatcher, when one of its classes is first read.
  void mainRealm.Response
  const main = mainRealm as unknown as Slots
  // Under Jest, the undici package keeps its dispatcher on the test file's global instead.
  const realms = new Set([main, globalThis as unknown as Slots])

  const removals = keys.flatMap((key) => {
    const nodes = main[key]
    return [...realms].flatMap((realm) => {
      if (realm[key]) return [swap(realm, key, gate)]
      return nodes ? [lend(realm, key, nodes, gate)] : []
    })
  })
  return () => removals.map((remove) => remove()).every(Boolean)
}

function swap(realm: Slots, key: symbol, gate: Gate): () => boolean {
  const real = realm[key]!
  const standIn = gated(real, gate)
  realm[key] = standIn
  return () => {
    const stayed = realm[key] === standIn
    if (stayed) realm[key] = real
    return stayed
  }
}

/** A copy of undici that loads from now on takes the dispatcher it finds, and then needs one for good. */
function lend(realm: Slots, key: symbol, real: Dispatcher, gate: Gate): () => boolean {
  const standIn = gated(real, gate)
  let taken = false
  const get = (): Dispatcher => {
    taken = true
    return standIn
  }
  Object.defineProperty(realm, key, { configurable: true, get })
  return () => {
    if (Object.getOwnPropertyDescriptor(realm, key)?.get !== get) return false
    if (taken) Object.defineProperty(realm, key, { value: real, writable: true })
    else delete realm[key]
    return true
  }
}

function gated(real: Dispatcher, gate: Gate): Dispatcher {
  const dispatch: Dispatcher['dispatch'] = (options, handler) => {
    const target = options.query ? `${options.path}?${stringify(options.query)}` : options.path
    const line = {
      method: options.method.toUpperCase(),
      url: requestUrl(new URL(options.origin).origin, target),
    }
    const decide = inside(dispatch, () => gate(line))
    if (!decide) return real.dispatch(options, handler)
    void serve({ real, line, options, handler }, decide)
    return true
  }
  return new Proxy(real, {
    get(target, key) {
      if (key === 'dispatch') return dispatch
      const member: unknown = Reflect.get(target, key)
      // `request` and its like must come back through `dispatch`; these two need the real private fields.
      return key === 'close' || key === 'destroy' ? (member as () => unknown).bind(target) : member
    },
  })
}

interface Dispatch {
  real: Dispatcher
  line: RequestLine
  options: DispatchOptions
  handler: DispatchHandler
}

async function serve({ real, line, options, handler }: Dispatch, decide: Decide): Promise<void> {
  const client = receiverFor(handler)
  const gaveUp = new AbortController()
  let isOver = false
  const fail = (error: unknown): void => {
    if (isOver) return
    isOver = true
    gaveUp.abort(error)
    client.fail(error)
  }

  // A handler may throw from its last call, as undici's retries do, and must then be told of the error.
  const finish = (lastCall: () => unknown): void => {
    isOver = true
    try {
      lastCall()
    } catch (error) {
      client.fail(error)
    }
  }
  const left = new Promise((resolve) => gaveUp.signal.addEventListener('abort', resolve))
  const isStillWanted = async (): Promise<boolean> => {
    const paused = client.ready()
    if (paused) await Promise.race([paused, left])
    return !isOver
  }

  try {
    client.start(fail)
    const { headers, body } = options.body ? await readBody(options) : withBody(options, Buffer.alloc(0))
    if (isOver) return
    const verdict = await decide({ ...line, headers, body, signal: gaveUp.signal })

    if (verdict.kind === 'fail') fail(verdict.error)
    else if (verdict.kind === 'forward') {
      if (isOver) return verdict.tap?.abandon()
      const resent = { ...options, headers: headers.flat(), body: body.length ? body : null }
      // From here the real dispatcher reports to the handler, an abort included.
      finish(() => real.dispatch(resent, verdict.tap ? tapped(handler, verdict.tap) : handler))
    } else if (verdict.kind === 'respond' && !isOver) {
      client.head(verdict.response)
      for await (const chunk of verdict.response.body) {
        if (!(await isStillWanted())) return
        if (chunk.length) client.data(Buffer.from(chunk))
      }
      if (await isStillWanted()) finish(client.complete)
    }
  } catch (error) {
    fail(error)
  }
}

interface Content {
  headers: HeaderList
  body: Buffer
}

function withBody(options: DispatchOptions, body: Buffer): Content {
  return { headers: toHeaderList(options.headers), body }
}

async function readBody(options: DispatchOptions): Promise<Content> {
  const { body } = options
  if (!['FormData', 'Blob', 'File'].includes(tagOf(body))) {
    const whole = typeof body === 'string' ? Buffer.from(body) : bytesOf(body)
    return withBody(options, whole ?? (await collect(body as AsyncIterable<unknown>)))
  }
  const encoded = new mainRealm.Response(body as Blob)
  const content = withBody(options, Buffer.from(await encoded.arrayBuffer()))
  const isTyped = withoutHeaders(content.headers, 'content-type').length < content.headers.length
  if (!isTyped) content.headers.push(...toHeaderList(encoded.headers))
  return content
}

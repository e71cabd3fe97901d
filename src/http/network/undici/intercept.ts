// Node's fetch, jsdom and the undici package all end in a dispatcher for one origin: a pool or a client. Requests are
// caught there. That is beneath redirects, retries and proxies, and works even if the code has kept a reference to
// its own dispatcher.
import { createRequire } from 'node:module'
import { lineage, type AnyFunction } from '../../../host/values'
import type { Gate } from '../gate'
import { define, listen, wrap, type Removal } from '../patch'
import { builtin, mainRealm } from '../realm'
import { bytesOf, headerLines, lineOf, toHeaderList } from '../wire'
import { screened, type DispatchOptions } from './body'
import { serve, type Dispatch } from './exchange'
import { receiverFor, type DispatchHandler } from './handler'

const { stringify } = builtin('node:querystring')

/** Node's modules, and those of the test file, which Jest keeps apart. A test may have mocked `node:module`. */
const moduleCaches = new Set(
  [builtin('node:module').createRequire, createRequire].map(
    (create) => create?.(mainRealm.process.execPath)?.cache ?? {},
  ),
)

/** Dispatchers of undici that have another prototype than the rest, and only hand requests to one of those. */
const WRAPPERS = ['ComposedDispatcher', 'RetryAgent']

interface Dispatcher {
  dispatch: Dispatch
  closed?: boolean
  destroyed?: boolean
}

type Slots = Record<symbol, Dispatcher | undefined>

const GLOBAL_KEYS = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))

/** In the options of a request that has been through the gate, so that the dispatchers beneath let it be. */
const CLEARED = Symbol.for('callbook.http.cleared')

/** Whether the request that undici makes next has been through the gate. */
let isNextCleared = false

export function interceptUndici(gate: Gate): Removal[] {
  // Node loads its undici, which sets the dispatcher, when one of its classes is first read.
  void mainRealm.Response
  const main = mainRealm as unknown as Slots
  // Under Jest, the undici package keeps its dispatcher on the test file's global instead.
  const realms = [...new Set([main, globalThis as unknown as Slots])]
  const bases = new Set(loadedBases())

  const slots = GLOBAL_KEYS.flatMap((key) =>
    realms.flatMap((realm) => {
      const dispatcher = realm[key]
      if (!dispatcher) return main[key] ? [lend(realm, key, main)] : []
      const base = lineage(dispatcher).find((link) => isPrototypeOf('DispatcherBase', link))
      if (base) bases.add(base)
      if (base || WRAPPERS.includes(dispatcher.constructor?.name)) return []
      return standIn(realm, key, gate)
    }),
  )
  return [...slots, ...[...bases].map((base) => gateOrigins(base, gate)), backstop(gate)]
}

function isPrototypeOf(className: string, link: object): boolean {
  return Object.hasOwn(link, 'constructor') && link.constructor.name === className
}

/** The prototype of all dispatchers, in each copy of undici that has been loaded. */
function loadedBases(): object[] {
  return [...moduleCaches].flatMap((cache) =>
    Object.keys(cache)
      .filter((file) => file.endsWith('dispatcher-base.js'))
      .map((file) => Object(cache[file]!.exports?.prototype) as object)
      .filter((base) => isPrototypeOf('DispatcherBase', base)),
  )
}

/**
 * Shows Node's dispatcher on a global that has none. A copy of undici that loads meanwhile adopts it instead of
 * making its own, so once it has been read it stays.
 */
function lend(realm: Slots, key: symbol, main: Slots): Removal {
  let isTaken = false
  const remove = define(realm, key, {
    get() {
      isTaken = true
      return main[key]
    },
  })
  return () => {
    remove()
    if (isTaken && !realm[key]) Object.defineProperty(realm, key, { value: main[key], writable: true })
  }
}

function gateOrigins(base: object, gate: Gate): Removal {
  let above: Dispatcher | undefined
  return wrap<Dispatcher>(base, 'dispatch', (dispatcher, args, dispatch) => {
    const [options, handler] = args as Parameters<Dispatch>
    const [agent, origin] = [above, originServedBy(dispatcher, options)]
    if (origin && !dispatcher.closed && !dispatcher.destroyed) {
      // An agent closes a pool whose connections have ended, which may happen while the request is held.
      const send: Dispatch = (...resent) => dispatch.apply((dispatcher.closed && agent) || dispatcher, resent)
      return admit(origin, options, handler, send, gate)
    }
    above = dispatcher
    try {
      return dispatch.apply(dispatcher, args)
    } finally {
      above = agent
    }
  })
}

/** `undefined` for a dispatcher that only hands requests to others. */
function originServedBy(dispatcher: Dispatcher, options?: DispatchOptions): string | URL | undefined {
  // This wrapper bypasses the `dispatch` of its client, so the request must be caught here.
  if (dispatcher.constructor.name === 'Http1ProxyWrapper') return options?.origin
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === 'url')
  return key && (Reflect.get(dispatcher, key) as URL)
}

/** For a global dispatcher of another make, such as a `MockAgent`, which may never get to a pool. */
function standIn(realm: Slots, key: symbol, gate: Gate): Removal[] {
  const real = realm[key]!
  const front: Dispatcher = { dispatch: (options, handler) => real.dispatch(options, handler) }
  const value = new Proxy(real, {
    get(target, name) {
      if (name === 'dispatch') return front.dispatch
      const member: unknown = Reflect.get(target, name)
      // `request` and its like must come back through `dispatch`; these two need the real private fields.
      return name === 'close' || name === 'destroy' ? (member as AnyFunction).bind(target) : member
    },
  })
  return [
    wrap(front, 'dispatch', (_, args, send) => {
      const [options, handler] = args as Parameters<Dispatch>
      return admit(options.origin!, options, handler, send, gate)
    }),
    define(realm, key, { value }),
  ]
}

function admit(
  origin: string | URL,
  options: DispatchOptions,
  handler: DispatchHandler,
  send: Dispatch,
  gate: Gate,
): boolean {
  // undici refuses a malformed request by itself, and the backstop deals with a CONNECT.
  const isWellFormed = typeof options?.path === 'string' && typeof options.method === 'string'
  if (!isWellFormed || options.method === 'CONNECT') return send(options, handler)

  const query = stringify(options.query ?? {})
  const line = lineOf(options.method, new URL(origin).origin, options.path + (query && `?${query}`))
  const mark = `${line.method} ${line.url.href}`
  const sendCleared: Dispatch = (cleared, receiver) => {
    isNextCleared = true
    try {
      return send({ ...cleared, [CLEARED]: mark } as DispatchOptions, receiver)
    } finally {
      isNextCleared = false
    }
  }
  if (Reflect.get(options, CLEARED) === mark) return sendCleared(options, handler)

  const held = gate.hold(line)
  if (held) {
    void serve({ line, options, handler, send: sendCleared }, held)
    return true
  }
  const screen = gate.screen(line)
  const passing = screen ? screened(options, screen) : { options }
  if ('options' in passing) return sendCleared(passing.options, handler)
  receiverFor(handler).fail(passing.error)
  return true
}

/** undici's own record of a request. One that has an `error` is aborted with it before anything is written. */
interface UndiciRequest {
  method: string
  origin: string | URL
  path: string
  headers: string | string[]
  body: unknown
  error?: Error
}

/** Every copy of undici announces its requests, also one that we cannot reach, such as a copy bundled into an SDK. */
function backstop(gate: Gate): Removal {
  return listen<{ request: UndiciRequest }>('undici:request:create', ({ request }) => {
    const isCleared = isNextCleared
    isNextCleared = false
    if (isCleared) return
    const { method, origin, path, headers, body } = request
    const error = gate.backstop({
      ...lineOf(method, new URL(origin).origin, path),
      headers: typeof headers === 'string' ? headerLines(headers) : toHeaderList(headers),
      body: bytesOf(body) ?? Buffer.alloc(0),
    })
    if (error) request.error = error
  })
}

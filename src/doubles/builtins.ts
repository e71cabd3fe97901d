import { builtin } from '../host/builtin'

/** The globals that our own code uses. */
const GLOBALS = [
  ...['Object', 'Function', 'Array', 'Map', 'Set', 'WeakMap', 'WeakSet', 'Promise', 'Proxy', 'Reflect'],
  ...['JSON', 'Math', 'Date', 'Error', 'String', 'Number', 'Boolean', 'RegExp', 'Symbol', 'URL'],
  ...['ArrayBuffer', 'Uint8Array', 'setTimeout', 'clearTimeout', 'queueMicrotask', 'decodeURIComponent'],
]

const globals = globalThis as unknown as Record<string, { prototype?: object } | undefined>
const prototypeOf = (value: object): object => Object.getPrototypeOf(value)

// The runners read source maps through these when we ask for a location.
const nodeModules = ['node:fs', 'node:path', 'node:url'].map(builtin)

const objects = new Set<unknown>([
  ...GLOBALS.flatMap((name) => [globals[name], globals[name]?.prototype]),
  ...[[].values(), new Map().values(), new Set().values(), Uint8Array.prototype].map(prototypeOf),
])

/**
 * Our own calls to a double of a built-in go to the real one, unrecorded. While we compare values, the user's getters
 * may run. They still see a double of an `'ambient'` one, such as `Date.now`, since no comparison needs those itself.
 */
export type BuiltinKind = 'structural' | 'ambient'

const AMBIENT_GLOBALS = ['Date', 'JSON', 'URL', 'setTimeout', 'clearTimeout', 'queueMicrotask']
const ambientObjects = new Set<unknown>([globals.Date, globals.JSON, globals.URL, ...nodeModules])

export function builtinKindOf(target: object, key: PropertyKey): BuiltinKind | undefined {
  if (target === globals) {
    if (AMBIENT_GLOBALS.includes(key as string)) return 'ambient'
    return GLOBALS.includes(key as string) ? 'structural' : undefined
  }
  // `Date` is read again, since fake timers may have replaced it after we loaded.
  if (ambientObjects.has(target) || target === globals.Date || (target === Math && key === 'random'))
    return 'ambient'
  return objects.has(target) ? 'structural' : undefined
}

import { builtin } from '../host/builtin'

const GLOBALS = [
  'Object',
  'Function',
  'Array',
  'Map',
  'Set',
  'WeakMap',
  'WeakSet',
  'Promise',
  'Proxy',
  'Reflect',
  'JSON',
  'Math',
]
  .concat([
    'Date',
    'Error',
    'String',
    'Number',
    'Boolean',
    'RegExp',
    'Symbol',
    'ArrayBuffer',
    'Uint8Array',
    'URL',
  ])
  .concat(['setTimeout', 'clearTimeout', 'queueMicrotask', 'decodeURIComponent'])

const globals = globalThis as unknown as Record<string, { prototype?: object } | undefined>
const prototypeOf = (value: object): object => Object.getPrototypeOf(value)

const objects = new Set<unknown>([
  ...GLOBALS.flatMap((name) => [globals[name], globals[name]?.prototype]),
  ...[[].values(), new Map().values(), new Set().values(), Uint8Array.prototype].map(prototypeOf),
  // The runners read source maps through these when we ask for a location.
  ...['node:fs', 'node:path', 'node:url'].map(builtin),
])

/** Whether our own code may need this member to work. A double of one lets our calls through, unrecorded. */
export function isBuiltinMember(target: object, key: PropertyKey): boolean {
  if (target === globals) return GLOBALS.includes(key as string)
  return objects.has(target) || (typeof target === 'function' && target === globals.Date)
}

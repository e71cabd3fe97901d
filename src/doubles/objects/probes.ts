import { here, stackLines } from '../../report/site'

const PROBES = new Set([
  // Promises, JSON, and the runners' equality and printing
  ...['then', 'toJSON', 'asymmetricMatch', 'toAsymmetricMatcher', '_isMockFunction', '_isMockObject'],
  ...['nodeType', 'nodeName', 'tagName', 'hasAttribute'],
  // NestJS
  ...[
    'onModuleInit',
    'onApplicationBootstrap',
    'onModuleDestroy',
    'beforeApplicationShutdown',
    'onApplicationShutdown',
  ],
])

/** Whether other code reads this name to find out what an object is. A mock that had it would be taken for something else. */
export function isProbe(key: PropertyKey): boolean {
  // The prefixes are those of markers such as `$$typeof`, `__esModule` and Immutable's `@@__…`.
  return typeof key !== 'string' || PROBES.has(key) || /^(\$\$|__|@@)/.test(key)
}

/**
 * The runners print a short value without its class, so a mock would be `{}`. Their printer asks for `toJSON`
 * first, which is how it gets the name while `JSON.stringify` and everything else find nothing.
 */
export function isReadByPrinter(): boolean {
  return stackLines(here(1)).some((line) => line.includes('pretty-format'))
}

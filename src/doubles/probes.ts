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

import { activity } from '../../host/activity'
import { shared } from '../../host/shared'
import { mockObjects } from '../../host/values'
import { callers, here, stackLines } from '../../report/site'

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
function isReadByPrinter(): boolean {
  return stackLines(here(1)).some((line) => line.includes('pretty-format'))
}

/**
 * Some matchers, such as `toHaveReturnedWith` and Chai's, ask no custom tester, and would find any two mocks equal.
 * They all compare `Symbol.toStringTag` first, so each mock shows them a tag of its own.
 */
function isReadByEquality(): boolean {
  return callers(3, activity.entry!).some(({ name }) => name === 'eq' || name === 'extensiveDeepEqual')
}

const tags = shared('mock-tags', () => ({ byMock: new WeakMap<object, string>(), count: 0 }))

/** What a mock shows to the runner's printer and equality in place of a member, and to nobody else. */
export function shownToRunner(mock: object, key: PropertyKey): unknown {
  const name = mockObjects.get(mock)?.name
  if (name === undefined) return undefined
  if (key === 'toJSON') return isReadByPrinter() ? () => name : undefined
  if (key !== Symbol.toStringTag || typeof mock === 'function' || !isReadByEquality()) return undefined
  if (!tags.byMock.has(mock)) tags.byMock.set(mock, `Mock${++tags.count}`)
  return tags.byMock.get(mock)
}

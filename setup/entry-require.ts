import { loaderFor } from './compile-once'
import { installInJest, type JestGlobals } from './jest/install'
import { lazyMatchers } from './lazy-matchers'

export type { CallbookMatchers } from '../matchers/types'

/**
 * Adds the hooks and matchers to the current test file. Loading `callbook/setup` does so too, and doing it twice is harmless.
 *
 * @example
 * import { install } from 'callbook/setup'
 * install()
 */
export function install(): void {
  // Jest answers each request with the globals it has by then.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const loadGlobals = (): JestGlobals => require('@jest/globals')
  installInJest(loadGlobals, lazyMatchers(loaderFor(__dirname, require)))
}

install()

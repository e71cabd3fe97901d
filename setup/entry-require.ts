import type { matchers } from '../matchers/index'
import { installInJest, type JestGlobals } from './jest/install'
import { lazyMatchers } from './jest/lazy-matchers'

export type { CallbookMatchers } from '../matchers/types'

/**
 * Adds the hooks and matchers to the current test file. Loading `callbook/setup` does so too, and doing it twice is harmless.
 *
 * @example
 * import { install } from 'callbook/setup'
 * install()
 */
export function install(): void {
  /* eslint-disable @typescript-eslint/no-require-imports -- both must be fetched later than this file */
  const loadMatchers = (): typeof matchers => require('./matchers.cjs').matchers
  // Jest answers each request with the globals it has by then.
  installInJest(() => require('@jest/globals') as JestGlobals, lazyMatchers(loadMatchers))
}

install()

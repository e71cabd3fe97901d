import { installInJest, type JestGlobals } from './jest'

export type { CallbookMatchers } from '../matchers/types'

/**
 * Adds the hooks and matchers to the current test file. Loading `callbook/setup` does so too, and doing it twice is harmless.
 *
 * @example
 * import { install } from 'callbook/setup'
 * install()
 */
export function install(): void {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Jest answers each request with the globals it has by then
  installInJest(() => require('@jest/globals') as JestGlobals)
}

install()

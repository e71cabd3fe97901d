import { installInJest, type JestGlobals } from './jest'
import { installInVitest, type Vitest } from './vitest'

export type { CallbookMatchers } from '../matchers/types'

// Jest gets here only through an ES module of the user's. The name is hidden from bundlers, which would look for it.
const JEST_GLOBALS = ['@jest', 'globals'].join('/')
const vitest = '__vitest_worker__' in globalThis ? ((await import('vitest')) as unknown as Vitest) : undefined
const jest = vitest ? undefined : ((await import(/* @vite-ignore */ JEST_GLOBALS)) as JestGlobals)

/**
 * Adds the hooks and matchers to the current test file. Loading `callbook/setup` does so too, and doing it twice is harmless.
 *
 * @example
 * import { install } from 'callbook/setup'
 * install()
 */
export function install(): void {
  if (vitest) installInVitest(vitest)
  else installInJest(() => jest!)
}

// Vitest runs this file again for each test file, but not the files it imports, so the call has to be here.
install()

import type Module from 'node:module'
import { matchersFor } from './esm-matchers'
import { installInJest, type JestGlobals } from './jest/install'
import { installInVitest, loadVitest } from './vitest/install'
import { vitestWorker } from './vitest/tasks'

export type { CallbookMatchers } from '../matchers/types'

const matchers = await matchersFor(import.meta.url)
// An import from a setup file is a round trip to Vitest's main process, so we take the module that it has loaded.
const loaded = (globalThis as { __vitest_index__?: unknown }).__vitest_index__
const vitest = vitestWorker() && (await loadVitest(loaded ?? (await import('vitest'))))

// Jest gets here only through an ES module of the user's. Its `require` gives the globals that it has by then, where
// an import would keep the first answer. The name is hidden from bundlers, which would look for it.
const NODE_MODULE = ['node', 'module'].join(':')
const nodeModule = vitest ? undefined : ((await import(/* @vite-ignore */ NODE_MODULE)) as typeof Module)

/**
 * Adds the hooks and matchers to the current test file. Loading `callbook/setup` does so too, and doing it twice is harmless.
 *
 * @example
 * import { install } from 'callbook/setup'
 * install()
 */
export function install(): void {
  if (vitest) installInVitest(vitest, matchers)
  else
    installInJest(() => nodeModule!.createRequire(import.meta.url)('@jest/globals') as JestGlobals, matchers)
}

// Vitest runs this file again for each test file, but not the files it imports, so the call has to be here.
install()

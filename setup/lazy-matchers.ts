import type { matchers } from '../matchers/index'
import { inside } from '../src/host/activity'
import { host } from '../src/host/host'
import type { Loader } from './compile-once'

type Matchers = typeof matchers

// A record, so that a matcher which is missing here is a compile error.
const NAMES: Record<keyof Matchers, true> = {
  toHaveBeenCalledInOrder: true,
  toHaveBeenCalledWithSequence: true,
  toChangeValue: true,
  toHaveCommitted: true,
  toHaveRolledBack: true,
  toHavePublished: true,
  toHaveEnqueued: true,
  toHavePerformed: true,
}

/** What the CommonJS entry for the matchers runs. */
const MATCHERS_FILE = './matchers-code.cjs'

/**
 * The matchers bring in most of the package, so the setup line leaves them out. The main entry brings them along,
 * and a file that uses one without importing that gets them from `loader`.
 */
export function lazyMatchers(loader: Loader | undefined): object {
  const load = (): Matchers =>
    (host.matchers ??= inside(
      load,
      () => (loader!.load(MATCHERS_FILE) as { matchers: Matchers }).matchers,
    )) as Matchers
  const entries = (Object.keys(NAMES) as (keyof Matchers)[]).map((name) => [
    name,
    function (this: unknown, subject: unknown, ...args: unknown[]) {
      return load()[name].call(this, subject, ...args)
    },
  ])
  return Object.fromEntries(entries)
}

import type { matchers } from '../../matchers/index'
import { inside } from '../../src/host/activity'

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

/** Jest compiles a setup file anew for each test file, and the matchers bring in most of the package, so they can wait. */
export function lazyMatchers(fetch: () => Matchers): { matchers: object; load(): Matchers } {
  let loaded: Matchers | undefined
  const load = (): Matchers => (loaded ??= inside(load, fetch))
  const entries = (Object.keys(NAMES) as (keyof Matchers)[]).map((name) => [
    name,
    function (this: unknown, subject: unknown, ...args: unknown[]) {
      return load()[name].call(this, subject, ...args)
    },
  ])
  return { matchers: Object.fromEntries(entries), load }
}

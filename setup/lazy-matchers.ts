import type { matchers } from '../matchers/index'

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

/** Jest compiles a setup file anew for each test file, and the matchers bring in most of the package. They wait until one is used. */
export function lazyMatchers(load: () => Matchers): Matchers {
  let loaded: Matchers | undefined
  const entries = (Object.keys(NAMES) as (keyof Matchers)[]).map((name) => [
    name,
    function (this: unknown, subject: unknown, ...args: unknown[]) {
      return (loaded ??= load())[name].call(this, subject, ...args)
    },
  ])
  return Object.fromEntries(entries) as Matchers
}

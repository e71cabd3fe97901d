import { shared } from './shared'
import type { AnyFunction } from './values'

interface Activity {
  /**
   * While our code runs: the function through which the user's code entered it. Stacks are cut there, so that they
   * begin at the user's line. Doubles of built-ins step aside, so that we can use `Array.prototype.push` while a test
   * has stubbed it.
   */
  entry: AnyFunction | undefined
  /** Set while we compare or print a value. That may run the user's getters, whose calls must not be recorded. */
  isLooking: boolean
}

export const activity = shared<Activity>('activity', () => ({ entry: undefined, isLooking: false }))

/** Runs our own code on behalf of `entry`, the function that the user called. */
export function inside<T>(entry: AnyFunction, body: () => T): T {
  if (activity.entry) return body()
  activity.entry = entry
  try {
    return body()
  } finally {
    activity.entry = undefined
  }
}

/** Runs the user's code from within ours. */
export function outside<T>(body: () => T): T {
  const { entry } = activity
  activity.entry = undefined
  try {
    return body()
  } finally {
    activity.entry = entry
  }
}

/** Looks at the user's values. Doubles answer meanwhile, but record nothing and spend no answer. */
export function invisibly<T>(body: () => T): T {
  const { isLooking } = activity
  activity.isLooking = true
  try {
    return body()
  } finally {
    activity.isLooking = isLooking
  }
}

/** The same methods, each running `inside`. */
export function entryMethods<T extends Record<PropertyKey, AnyFunction>>(methods: T): T {
  const { apply } = Reflect
  const entries = Reflect.ownKeys(methods).map((key) => {
    function method(this: unknown, ...args: unknown[]): unknown {
      return inside(method, () => apply(methods[key]!, this, args))
    }
    return [key, method]
  })
  return Object.fromEntries(entries) as T
}

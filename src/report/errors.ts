import { activity } from '../host/activity'
import { hiddenProperty, isObject } from '../host/values'
import { portable } from './portable'
import { print } from './print'
import { stackLines, type Site } from './site'
import { indent } from './text'

/** A failure's text, and the two values that an editor can show side by side. */
export interface Report {
  readonly message: string
  readonly actual?: unknown
  readonly expected?: unknown
}

function named(message: string, options?: ErrorOptions): Error {
  const error = Object.defineProperty(new Error(message, options), 'name', hiddenProperty('CallbookError'))
  Error.captureStackTrace?.(error, activity.entry ?? named)
  return error
}

/** The library was used wrongly. The message names the cause and the way out. */
export function misuse(message: string, options?: ErrorOptions): Error {
  return named(message, options)
}

/** The code under test did wrong. The stack is `site` if there is one, and else the user's current line. */
export function failure({ message, actual, expected }: Report, site?: Site): Error {
  const error = named(message)
  const frames = stackLines(site)
  if (frames.length > 0) error.stack = [`${error.name}: ${message}`, ...frames].join('\n')
  if (actual === undefined && expected === undefined) return error
  // The message has the diff already; `showDiff` keeps reporters from adding a second.
  return Object.defineProperties(error, {
    actual: hiddenProperty(portable(actual)),
    expected: hiddenProperty(portable(expected)),
    showDiff: hiddenProperty(false),
  })
}

export function messageOf(error: unknown): string {
  return isObject(error) && typeof error.message === 'string' ? error.message : print(error)
}

const MAX_LISTED = 10

/** Several problems as one error, which points where the first does. */
export function combine(problems: readonly unknown[]): unknown {
  if (problems.length === 1) return problems[0]
  const listed = problems
    .slice(0, MAX_LISTED)
    .map((problem, i) => `${i + 1}) ${indent(messageOf(problem), 3).trimStart()}`)
  if (problems.length > MAX_LISTED) listed.push(`… and ${problems.length - MAX_LISTED} more`)
  const first = Object(problems[0]) as Report & Site
  const message = [`${problems.length} problems:`, ...listed].join('\n\n')
  return failure({ message, actual: first.actual, expected: first.expected }, first)
}

export function warn(message: string): void {
  console.warn(`callbook: ${message}`)
}

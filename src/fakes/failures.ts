import { failure, messageOf, warn } from '../report/errors'
import type { Site } from '../report/site'
import { count, indent, lines, paragraphs } from '../report/text'
import { addCheck } from '../scope/problems'
import { describeScope, type Scope } from '../scope/scope'

/** One test's failed subscribers or jobs. Each fails the test, unless the test has read them since. */
export interface Failures<T> {
  /** `what` is a sentence with no full stop, such as `The job "welcome" failed`. */
  add(item: T, error: unknown, what: string): void
  read(): T[]
}

const MAX_LISTED = 3

/** `property`, such as `bus.failed`, is where the test can read them. */
export function trackFailures<T>(keeper: Scope, property: string): Failures<T> {
  const items: T[] = []
  let unread: { error: unknown; what: string }[] = []
  const describe = ({ error, what }: (typeof unread)[number]): string =>
    `${what}:\n${indent(messageOf(error), 2)}`

  const problem = (): Error | undefined => {
    const shown = unread.slice(0, MAX_LISTED)
    const hidden = unread.length - shown.length
    unread = []
    if (shown.length === 0) return undefined
    const message = paragraphs(
      ...shown.map(describe),
      lines(
        hidden > 0 && `… and ${count(hidden, 'more failure')}.`,
        `If the test means this to happen, assert on ${property} afterwards.`,
      ),
    )
    // The first error's own stack leads to the line that threw.
    return failure({ message }, Object(shown[0]!.error) as Site)
  }
  const check = { evenIfFailed: true, problem }

  return {
    add(item, error, what) {
      items.push(item)
      unread.push({ error, what })
      if (keeper.closed)
        warn(
          `${describe({ error, what })}\nThat was after ${describeScope(keeper)} had ended. Is an await missing there?`,
        )
      else if (!keeper.checks.includes(check)) addCheck(keeper, check)
    },
    read() {
      unread = []
      return [...items]
    },
  }
}

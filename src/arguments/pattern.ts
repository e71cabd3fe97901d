import { shared } from '../host/shared'
import { isObject } from '../host/values'
import { misuse, warn } from '../report/errors'
import { print } from '../report/print'
import { here, locate } from '../report/site'
import { at } from '../report/text'
import { isStale, snapshotArguments, testBudget, valueAtCall, type Snapshot } from './copy/snapshot'
import { describeArgumentDifference, likeness } from './difference'
import { equals } from './equality'
import { anyArgs } from './matchers'

/** The one way to match arguments: for rules, expectations, steps and sequences alike. */
export type Pattern = readonly unknown[]

export const ANY_ARGUMENTS: Pattern = [anyArgs]

/** What the objects in each pattern held when it was given. */
const declared = shared(
  'declared-patterns',
  () => new WeakMap<Pattern, { where: string; snapshots: (Snapshot | undefined)[] }>(),
)
const EVERY_CLASS = [Object]

export function checkPattern(where: string, pattern: Pattern): Pattern {
  const index = pattern.indexOf(anyArgs)
  if (index >= 0 && index < pattern.length - 1) {
    throw misuse(
      `${where}: anyArgs stands for all the remaining arguments, so it must come last. For one argument, use expect.anything().`,
    )
  }
  const snapshots = pattern.some(isObject) && snapshotArguments(pattern, testBudget(), EVERY_CLASS)
  if (snapshots) declared.set(pattern, { where, snapshots })
  return pattern
}

/**
 * A pattern holds the test's objects by reference. If the code under test changes one and passes it on, the object is
 * compared with itself, and the match proves nothing.
 */
function warnIfChanged(pattern: Pattern): void {
  const { where, snapshots = [] } = declared.get(pattern) ?? {}
  const index = snapshots.findIndex((snapshot) => snapshot && isStale(snapshot))
  if (index < 0) return
  declared.delete(pattern)
  warn(
    `argument ${index + 1} of ${where} has changed since it was given, from ${print(valueAtCall(snapshots[index]!))} to ${print(pattern[index])}, and a call${at(locate(here(8)))} matched it as it is now.\n` +
      'To mean this very object, pass same(object). To mean what it held then, pass a copy.',
  )
}

function isOpen(pattern: Pattern): boolean {
  return pattern[pattern.length - 1] === anyArgs
}

export function acceptsAnything(pattern: Pattern): boolean {
  return pattern[0] === anyArgs
}

export function matchesArguments(args: readonly unknown[], pattern: Pattern): boolean {
  const fixed = isOpen(pattern) ? pattern.length - 1 : pattern.length
  if (fixed === pattern.length ? args.length !== fixed : args.length < fixed) return false
  for (let i = 0; i < fixed; i++) if (!equals(args[i], pattern[i])) return false
  warnIfChanged(pattern)
  return true
}

/** The pattern with `anyArgs` spelt out as the arguments it stands for, so that the two can be compared. */
function against(args: readonly unknown[], pattern: Pattern): unknown[] {
  return isOpen(pattern) ? [...pattern.slice(0, -1), ...args.slice(pattern.length - 1)] : [...pattern]
}

export function argumentLikeness(args: readonly unknown[], pattern: Pattern): number {
  return likeness(args, against(args, pattern))
}

export interface NearMiss {
  /** Names the first differing field, and both values. */
  readonly sentence: string
  readonly actual: unknown[]
  readonly expected: unknown[]
}

export function nearMiss(args: readonly unknown[], pattern: Pattern): NearMiss {
  const expected = against(args, pattern)
  // What a matcher accepted would show up in the diff as a difference.
  const shown = expected.map((wanted, i) => (i < args.length && equals(args[i], wanted) ? args[i] : wanted))
  return { sentence: describeArgumentDifference(args, expected), actual: [...args], expected: shown }
}

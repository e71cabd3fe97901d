import { equals } from './equality'
import { describeArgumentDifference, likeness } from './difference'
import { misuse } from '../report/errors'
import { anyArgs } from './matchers'

/** The one way to match arguments: for rules, expectations, steps and sequences alike. */
export type Pattern = readonly unknown[]

export const ANY_ARGUMENTS: Pattern = [anyArgs]

export function checkPattern(where: string, pattern: Pattern): Pattern {
  const index = pattern.indexOf(anyArgs)
  if (index >= 0 && index < pattern.length - 1) {
    throw misuse(
      `${where}: anyArgs stands for all the remaining arguments, so it must come last. For one argument, use expect.anything().`,
    )
  }
  return pattern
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

import { invisibly } from '../host/activity'
import { matcherContext } from '../host/host'
import { isSafeToDiff } from './portable'
import { clip, count, paint } from './text'

const MAX_DIFF_LINES = 30
const MAX_DIFF_WIDTH = 200

/** The runner's own diff, cut short. There is none without a runner, or for values too big for it. */
export function runnerDiff(actual: unknown, expected: unknown): string | undefined {
  if (!isSafeToDiff(actual) || !isSafeToDiff(expected)) return undefined
  const diff = invisibly(() =>
    matcherContext()?.utils.diff(expected, actual, { expand: false, contextLines: 3 }),
  )
  const all = diff?.split('\n') ?? []
  const shown = all.slice(0, MAX_DIFF_LINES).map((line) => (line === ' ' ? '' : clip(line, MAX_DIFF_WIDTH)))
  const hidden = all.length - shown.length
  if (hidden > 0) shown.push(paint.dim(`… ${count(hidden, 'more line')}`))
  return shown.join('\n')
}

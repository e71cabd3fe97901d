import { invisibly } from '../host/activity'
import { matcherContext } from '../host/host'
import { isSmall } from './print'
import { clip, count, lines, paint } from './text'

const MAX_DIFF_LINES = 30
const MAX_DIFF_WIDTH = 200

/** The runner's own diff, cut short. There is none without a runner, or for values too big for it. */
export function runnerDiff(actual: unknown, expected: unknown): string | undefined {
  if (!isSmall(actual) || !isSmall(expected)) return undefined
  const diff = invisibly(() =>
    matcherContext()?.utils.diff(expected, actual, { expand: false, contextLines: 3 }),
  )
  const all = diff?.split('\n').map((line) => clip(line, MAX_DIFF_WIDTH) || ' ') ?? []
  const hidden = all.length - MAX_DIFF_LINES
  return lines(
    ...all.slice(0, MAX_DIFF_LINES),
    hidden > 0 && paint.dim(`… ${count(hidden, 'more line')}`),
  ).replace(/^ $/gm, '')
}

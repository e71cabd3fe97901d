import { clip, paint } from './text'

export type Mark = 'good' | 'bad'

export interface Row {
  readonly text: string
  readonly mark?: Mark
  readonly location?: string
}

const WIDTH = 76 // Jest indents a message by four columns.
const MAX_ROWS = 14
const CONTEXT = 2

/** The indexes worth showing out of `size`: all of a short list, and else those around `focus` and at the ends. */
function excerpt(size: number, focus: readonly number[], inFull: number): number[] {
  if (size <= inFull) return Array.from({ length: size }, (_, i) => i)
  const shown = new Set<number>()
  for (const centre of [...focus.filter((index) => index >= 0).slice(0, 3), 0, size - 1]) {
    for (let i = Math.max(0, centre - CONTEXT); i <= Math.min(size - 1, centre + CONTEXT); i++) {
      if (shown.size < MAX_ROWS) shown.add(i)
    }
  }
  return [...shown].sort((a, b) => a - b)
}

/**
 * A titled, numbered list that fits 80 columns and stays short however many items there are. `toRow` is asked
 * only for the items that are shown. A list of up to `inFull` items is shown whole.
 */
export function listing<T>(
  title: string,
  items: readonly T[],
  toRow: (item: T, index: number) => Row,
  focus: readonly number[] = [],
  inFull: number = MAX_ROWS,
): string {
  if (items.length === 0) return `${title}\n    ${paint.dim('(nothing)')}`
  const digits = String(items.length).length
  const margin = digits + 5
  const rows = excerpt(items.length, focus, inFull).map((index) => {
    const row = toRow(items[index]!, index)
    return { ...row, index, text: clip(row.text, WIDTH - margin) }
  })
  const fits = (row: Row, column: number): boolean =>
    margin + column + 2 + (row.location?.length ?? 0) <= WIDTH
  const column = Math.max(
    0,
    ...rows.filter((row) => row.location && fits(row, row.text.length)).map((row) => row.text.length),
  )

  const out = [title]
  let next = 0
  const skipTo = (index: number): void => {
    if (index > next) out.push(paint.dim(`    … ${(index - next).toLocaleString('en-US')} more`))
    next = index + 1
  }
  for (const row of rows) {
    skipTo(row.index)
    const body = `${String(row.index + 1).padStart(digits)} ${row.text}`
    const line = row.mark ? paint[row.mark](`  ${row.mark === 'good' ? '✓' : '✗'} ${body}`) : `    ${body}`
    if (!row.location) out.push(line)
    else if (!fits(row, row.text.length))
      out.push(line, `${' '.repeat(margin + 2)}${paint.dim(row.location)}`)
    else
      out.push(
        `${line}${' '.repeat(2 + (fits(row, column) ? column - row.text.length : 0))}${paint.dim(row.location)}`,
      )
  }
  skipTo(items.length)
  return out.join('\n')
}

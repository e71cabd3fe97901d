export interface Span {
  readonly start: number
  readonly end: number
}

/** A text that is put together from stretches of another, and knows where each of its characters came from. */
export class Excerpt {
  text = ''
  private readonly stretches: { at: number; start: number; end: number; isCopy: boolean }[] = []
  private readonly source: string

  constructor(source: string) {
    this.source = source
  }

  /** Adds a stretch of the source as it is, or `replacement` in its stead. */
  add(start: number, end: number, replacement?: string): void {
    if (start === end && !replacement) return
    this.stretches.push({ at: this.text.length, start, end, isCopy: replacement === undefined })
    this.text += replacement ?? this.source.slice(start, end)
  }

  /** Where a span of the text is in the source. */
  origin({ start, end }: Span): Span {
    const [first, last] = [this.stretchAt(start), this.stretchAt(end - 1)]
    return {
      start: first.isCopy ? first.start + start - first.at : first.start,
      end: last.isCopy ? last.start + end - last.at : last.end,
    }
  }

  /** Whether a span of the text is anything but a plain copy. */
  isChanged({ start, end }: Span): boolean {
    const first = this.stretchAt(start)
    return !first.isCopy || end - first.at > first.end - first.start
  }

  private stretchAt(index: number): Excerpt['stretches'][number] {
    let [low, high] = [0, this.stretches.length - 1]
    while (low < high) {
      const middle = (low + high + 1) >> 1
      if (this.stretches[middle]!.at <= index) low = middle
      else high = middle - 1
    }
    return this.stretches[low]!
  }
}

/** Swaps spans, which are in order, for their texts. */
export function replaceSpans(source: string, spans: readonly (Span & { text: string })[]): string {
  let result = ''
  let at = 0
  for (const { start, end, text } of spans) {
    result += source.slice(at, start) + text
    at = end
  }
  return result + source.slice(at)
}

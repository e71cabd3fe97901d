import type { Span } from './excerpt'

export type Search<T> = (text: string) => (Span & { meaning: T })[]

/**
 * Finds any number of texts in one pass. A client that signs each request has as many credentials as requests, so a
 * pass for each would take quadratic time.
 */
export function searchFor<T>(sought: ReadonlyMap<string, T>): Search<T> {
  const width = [...sought.keys()].reduce((least, { length }) => Math.min(least, length), 4)
  const mask = width === 4 ? -1 : 256 ** width - 1
  const roll = (code: number, text: string, at: number): number =>
    ((code << 8) | (text.charCodeAt(at) & 255)) & mask

  // The lengths of the texts that start alike, and a quicker table that rules out most starts.
  const lengths = new Map<number, Set<number>>()
  const mayStart = new Uint8Array(0x10000)
  for (const text of sought.keys()) {
    let code = 0
    for (let at = 0; at < width; at++) code = roll(code, text, at)
    lengths.set(code, (lengths.get(code) ?? new Set<number>()).add(text.length))
    mayStart[code & 0xffff] = 1
  }

  return (text) => {
    const finds: ReturnType<Search<T>> = []
    for (let at = 0, code = 0; at < text.length; at++) {
      code = roll(code, text, at)
      if (!mayStart[code & 0xffff]) continue
      const start = at + 1 - width
      for (const length of lengths.get(code) ?? []) {
        const meaning = start + length <= text.length && sought.get(text.slice(start, start + length))
        if (meaning) finds.push({ start, end: start + length, meaning })
      }
    }
    return finds
  }
}

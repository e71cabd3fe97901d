import { matcherContext, type Paint } from '../host/host'

const colour =
  (name: 'EXPECTED_COLOR' | 'RECEIVED_COLOR' | 'DIM_COLOR'): Paint =>
  (text) =>
    matcherContext()?.utils[name]?.(text) ?? text

/** The runner's colours, which are off whenever its own are. */
export const paint = {
  good: colour('EXPECTED_COLOR'),
  bad: colour('RECEIVED_COLOR'),
  dim: colour('DIM_COLOR'),
}

type Part = string | false | undefined

export function lines(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n')
}

export function paragraphs(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n\n')
}

export function indent(text: string, spaces: number): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(spaces))
}

export function clip(text: string, width: number): string {
  return text.length <= width ? text : `${text.slice(0, width - 1)}…`
}

export function count(n: number, noun: string): string {
  return `${n.toLocaleString('en-US')} ${noun}${n === 1 ? '' : 's'}`
}

export function timesText(n: number): string {
  return n === 1 ? 'once' : n === 2 ? 'twice' : count(n, 'time')
}

/** ` at src/checkout.ts:18`, or nothing when the place is unknown. */
export function at(location: string | undefined): string {
  return location ? ` at ${location}` : ''
}

/** The candidate that `word` is most likely a misspelling of. */
export function nearestWord(word: string, candidates: readonly string[]): string | undefined {
  const ranked = candidates
    .map((candidate) => ({ candidate, distance: editDistance(word.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ candidate, distance }) => distance <= Math.max(2, Math.max(word.length, candidate.length) / 2))
  return ranked.sort((a, b) => a.distance - b.distance)[0]?.candidate
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + Number(a[i] !== b[j])))
    row = next
  }
  return row[b.length]!
}

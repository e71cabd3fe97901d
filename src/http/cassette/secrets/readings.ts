// Encodings pile up: a token in base64, in a URL, in JSON. A text is therefore searched in each of its readings, which
// are what is left when encodings are taken off in any order.
import type { Decoded, Decoder } from './decoders'
import type { Span } from './excerpt'

/** A place in the original text. */
export interface Place extends Span {
  /** How what was found is written there, innermost first. */
  readonly spellings: readonly string[]
}

export interface Reading {
  readonly text: string
  /** How many encodings were taken off. */
  readonly depth: number
  locate(found: Span, spellings?: readonly string[]): Place | undefined
}

const MAX_DEPTH = 4

/** How many characters a byte can become under several encodings. `%5C%5Cu0022` is one. */
const MAX_GROWTH = 24

/** `longest` is the length of the longest text that is sought. */
export function readingsOf(text: string, decoders: readonly Decoder[], longest: number): Iterable<Reading> {
  function* from(outer: Reading, last = -1, isNew?: Decoded['isChanged']): Iterable<Reading> {
    yield outer
    if (outer.depth === MAX_DEPTH) return
    for (const [index, decode] of decoders.entries()) {
      // Where two encodings do not touch, their order makes no difference, and only that of the list is tried.
      const decoded = decode(outer.text, longest * MAX_GROWTH, index <= last ? isNew : undefined)
      for (const { text, origin, isChanged } of decoded) {
        const locate: Reading['locate'] = (found, spellings = []) => {
          const span = origin(found)
          return span && outer.locate(span, span.spelling ? [...spellings, span.spelling] : spellings)
        }
        yield* from({ text, depth: outer.depth + 1, locate }, index, isChanged)
      }
    }
  }
  return from({ text, depth: 0, locate: ({ start, end }, spellings = []) => ({ start, end, spellings }) })
}

// Each decoder takes one encoding off a text, wherever in it that encoding seems to be.
import { Excerpt, type Span } from './excerpt'
import { asBytes, ENTITIES, spell } from './spellings'

/** Where something that was found in a decoded text is in the encoded one, and how it is written there. */
export interface Origin extends Span {
  /** Absent if the encoding made no difference to it. */
  readonly spelling?: string
}

export interface Decoded {
  readonly text: string
  /** `undefined` if the find is likely to be chance. */
  origin(found: Span): Origin | undefined
  /** Whether decoding has made a difference to a span. Absent if it has to all of the text. */
  isChanged?(span: Span): boolean
}

/**
 * `reach` is the most that the sought text can take up, so what is further than that from any escape is skipped.
 * `isNew` is false for a span that has been through this decoder in another reading.
 */
export type Decoder = (source: string, reach: number, isNew?: (span: Span) => boolean) => Decoded[]

/** Stands for what was skipped, so that nothing is found across it. */
const GAP = '\x01'

/** Encoders differ on what they escape. Of `spellings`, the one that fits is named, or else the first. */
function unescaping(escapes: RegExp, unescape: (escape: string) => string, spellings: string[]): Decoder {
  const hasNew = (source: string, isNew: (span: Span) => boolean): boolean => {
    for (const { 0: escape, index } of source.matchAll(escapes)) {
      if (isNew({ start: index, end: index + escape.length })) return true
    }
    return false
  }

  return (source, reach, isNew) => {
    if (isNew && !hasNew(source, isNew)) return []
    const excerpt = new Excerpt(source)
    let at = 0
    for (const { 0: escape, index } of source.matchAll(escapes)) {
      const copyUntil = at === 0 ? 0 : at + reach
      if (copyUntil < index - reach) {
        excerpt.add(at, copyUntil)
        at = index - reach
        excerpt.add(copyUntil, at, GAP)
      }
      excerpt.add(at, index)
      at = index + escape.length
      excerpt.add(index, at, unescape(escape))
    }
    if (!at) return []
    excerpt.add(at, Math.min(at + reach, source.length))

    const origin = (found: Span): Origin => {
      const span = excerpt.origin(found)
      const plain = excerpt.text.slice(found.start, found.end)
      const written = source.slice(span.start, span.end)
      if (plain === written) return span
      return { ...span, spelling: spellings.find((name) => spell(plain, [name]) === written) ?? spellings[0] }
    }
    return [{ text: excerpt.text, origin, isChanged: (span) => excerpt.isChanged(span) }]
  }
}

const fromHex = (digits: string): string => String.fromCharCode(parseInt(digits, 16))

export const url = unescaping(/%[\da-f]{2}/gi, (escape) => fromHex(escape.slice(1)), [
  'url',
  'urllower',
  'urlstrict',
  'form',
])

export const form = unescaping(
  /%[\da-f]{2}|\+/gi,
  (escape) => (escape === '+' ? ' ' : fromHex(escape.slice(1))),
  ['form'],
)

const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }

export const json = unescaping(
  /\\u[dD][89abAB][\da-fA-F]{2}\\u[\da-fA-F]{4}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\["'\\/bfnrt]/g,
  (escape) =>
    escape.length > 2
      ? asBytes(escape.replace(/\\[ux](\w+)/g, (_, digits: string) => fromHex(digits)))
      : (CONTROLS[escape[1]!] ?? escape[1]!),
  ['json', 'jsonslash', 'jsonascii', 'jsonslashascii'],
)

const CHARACTERS = new Map(Object.entries(ENTITIES).map(([character, entity]) => [entity, character]))

export const html = unescaping(
  /&(?:amp|lt|gt|quot|apos|#\d+|#[xX][\da-fA-F]+);/g,
  (entity) =>
    CHARACTERS.get(entity) ??
    asBytes(String.fromCodePoint(Math.min(Number(`0${entity.slice(2, -1).replace(/^0+/, '')}`), 0x10ffff))),
  ['html'],
)

/** Anything shorter turns up by chance in unrelated base64. */
export const MIN_TRANSCODED_LENGTH = 8

const BASE64_RUN = /[\w+/-]{8}[\w+/-]*(?:\r?\n[ \t]*[\w+/-]+)*/g

/** Three of `GAP` in base64. It goes between two runs, so that nothing is found across them. */
const BASE64_GAP = 'AQEB'

/** Nothing tells where in a run of letters the base64 starts, so it is read from each of four places. */
export const base64: Decoder = (source, _, isNew) => {
  const digits = new Excerpt(source)
  for (const { 0: run, index } of source.matchAll(BASE64_RUN)) {
    if (isNew && !isNew({ start: index, end: index + run.length })) continue
    if (!run.includes('\n')) digits.add(index, index + run.length)
    else
      for (const line of run.matchAll(/\S+/g))
        digits.add(index + line.index, index + line.index + line[0].length)
    digits.add(index + run.length, index + run.length, BASE64_GAP)
  }
  if (!digits.text) return []

  return [0, 1, 2, 3].map((skipped) => {
    const text = Buffer.from(digits.text.slice(skipped), 'base64').toString('latin1')
    const origin = (found: Span): Origin | undefined => {
      const start = skipped + Math.ceil((found.start * 4) / 3)
      const end = skipped + Math.floor((found.end * 4) / 3)
      const span = digits.origin({ start, end })
      const whole = spell(text.slice(found.start, found.end), ['base64'])
      const wholeEnd = span.end + whole.length - (end - start)
      if (found.start % 3 === 0 && source.slice(span.start, wholeEnd).replace(/\s/g, '') === whole) {
        return whole.length < MIN_TRANSCODED_LENGTH
          ? undefined
          : { start: span.start, end: wholeEnd, spelling: 'base64' }
      }
      if (end - start < MIN_TRANSCODED_LENGTH) return undefined
      const alphabet = /[-_]/.test(digits.text.slice(start, end)) ? 'base64url' : 'base64'
      return { ...span, spelling: `${alphabet}at${found.start % 3}` }
    }
    return { text, origin }
  })
}

/** In UTF-16, every other byte of ASCII text is zero. */
export const utf16: Decoder = (source) => {
  // eslint-disable-next-line no-control-regex
  if (!/(?:[^\x00]\x00){4}/.test(source)) return []
  return ['utf16', 'utf16be'].flatMap((spelling) =>
    [0, 1].map((skipped) => {
      const units = Buffer.from(source.slice(skipped), 'latin1').subarray(0, (source.length - skipped) & ~1)
      return {
        text: (spelling === 'utf16' ? units : units.swap16()).toString('utf16le'),
        origin: ({ start, end }: Span) => ({ start: skipped + start * 2, end: skipped + end * 2, spelling }),
      }
    }),
  )
}

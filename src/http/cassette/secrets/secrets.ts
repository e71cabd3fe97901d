// Finds secrets however they are spelt, and swaps them for placeholders and back.
import { base64, form, html, json, MIN_TRANSCODED_LENGTH, url, utf16 } from './decoders'
import { replaceSpans } from './excerpt'
import { placeholder, PLACEHOLDER_START, placeholders } from './placeholder'
import { readingsOf, type Place } from './readings'
import { searchFor } from './search'
import { asBytes, spell } from './spellings'

export type Secret = [name: string, value: string]

export interface Secrets {
  readonly isEmpty: boolean
  /** Puts a placeholder wherever a secret is. */
  hide(bytes: string): string
  /** Puts back the secrets whose values are known. */
  reveal(bytes: string): string
  /** Where the named secret, or its placeholder, can end if it starts at `at`; `undefined` if its value is unknown. */
  endsOf(name: string, spellings: string, text: string, at: number): number[] | undefined
}

const DECODERS = [base64, utf16, url, json, html]

interface Find extends Place {
  /** Absent for a placeholder that was there already. */
  readonly name?: string
}

/** Of two secrets with one value, the first gives its name to the placeholder. */
export function secretsOf(secrets: readonly Secret[]): Secrets {
  const values = new Map(secrets)
  let finder: ((text: string) => Find[]) | undefined
  const findsIn = (text: string): Find[] => (finder ??= finderOf(secrets))(text)
  const listOf = (spellings: string): string[] => spellings.split('.').slice(1)

  return {
    isEmpty: !secrets.length,

    hide(bytes) {
      const finds = secrets.length ? findsIn(bytes) : []
      if (!finds.length) return bytes
      const hidden = [...bytes.matchAll(placeholders)].map(({ 0: { length }, index }): Find => {
        return { start: index, end: index + length, spellings: [] }
      })
      const spans = withoutOverlaps([...hidden, ...finds]).flatMap(({ name, start, end, spellings }) =>
        name === undefined ? [] : [{ start, end, text: placeholder(name, spellings) }],
      )
      return replaceSpans(bytes, spans)
    },

    reveal: (bytes) =>
      bytes.replace(placeholders, (found: string, name: string, spellings: string) => {
        const value = values.get(name)
        return value === undefined ? found : spell(asBytes(value), listOf(spellings))
      }),

    endsOf(name, spellings, text, at) {
      const value = values.get(name)
      if (value === undefined) return undefined
      const hidden = new RegExp(placeholders.source, 'y')
      hidden.lastIndex = at
      if (hidden.exec(text)?.[1] === name) return [hidden.lastIndex]

      // Parsing the request has taken off the outer spellings, or some of them.
      const list = listOf(spellings)
      const spelt = [value, ...list.map((_, last) => spell(asBytes(value), list.slice(0, last + 1)))]
      const exact = spelt.filter((each) => text.startsWith(each, at)).map(({ length }) => at + length)
      if (exact.length) return exact
      return finderOf([[name, value]])(text).flatMap(({ start, end }) => (start === at ? [end] : []))
    },
  }
}

function finderOf(secrets: readonly Secret[]): (text: string) => Find[] {
  const sought = new Map<string, { name: string; spellings: string[] }>()
  const seek = (text: string, name: string, ...spellings: string[]): void => {
    if (!sought.has(text)) sought.set(text, { name, spellings })
  }
  for (const [name, value] of secrets) for (const text of [asBytes(value), value]) seek(text, name)
  for (const [name, value] of secrets) {
    seek(spell(asBytes(value), ['crlf']), name, 'crlf')
    // Text without ASCII in it does not look like UTF-16 to the decoder.
    for (const spelling of ['lower', 'utf16', 'utf16be']) {
      const text = spell(asBytes(value), [spelling])
      if (text.length >= MIN_TRANSCODED_LENGTH) seek(text, name, spelling)
    }
  }
  const search = searchFor(sought)
  const longest = secrets.reduce((most, [, value]) => Math.max(most, Buffer.byteLength(value)), 0)
  const decoders = secrets.some(([, value]) => value.includes(' ')) ? [...DECODERS, form] : DECODERS

  return (text) => {
    const finds: Find[] = []
    for (const reading of readingsOf(text, decoders, longest)) {
      for (const { meaning, ...span } of search(reading.text)) {
        const place = reading.locate(span, meaning.spellings)
        if (place) finds.push({ ...place, name: meaning.name })
      }
    }
    return finds
  }
}

/** One secret may contain another, and one place is found in several readings. The longest and plainest find wins. */
function withoutOverlaps(finds: Find[]): Find[] {
  finds.sort((a, b) => a.start - b.start || b.end - a.end || a.spellings.length - b.spellings.length)
  const kept: Find[] = []
  for (const find of finds) {
    const last = kept.at(-1)
    // Where two secrets share characters, what is left of the second must not stay readable.
    const sticksOut = last && find.name !== last.name && find.end - last.end >= MIN_TRANSCODED_LENGTH
    if (!last || find.start >= last.end || sticksOut) kept.push(find)
  }
  return kept
}

/** The name in a placeholder that the text has, in any encoding. */
export function placeholderIn(bytes: string): string | undefined {
  for (const { text } of readingsOf(bytes, DECODERS, PLACEHOLDER_START.length)) {
    // A URL's host is in lower case.
    const name = new RegExp(placeholders.source, 'i').exec(text)?.[1]
    if (name) return name
  }
  return undefined
}

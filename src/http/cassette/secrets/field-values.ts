// Finds the values of named fields in a text: query keys, form fields and JSON fields. It does not parse the text as a
// whole, so it also finds them in a link, in a stream of events and in JSON inside a string, and changes nothing else.
import { html, json, url } from './decoders'
import { replaceSpans, type Span } from './excerpt'
import { isPlaceholder, placeholder, placeholders, secretName } from './placeholder'
import { readingsOf } from './readings'
import { fromBytes, spell } from './spellings'

export interface FieldNames {
  /** A text that does not match this has none of the fields. */
  readonly hint: RegExp
  includes(key: string): boolean
}

/** A name counts in any case, and as any step of a key such as `user[password]` or `user.password`. */
export function fieldNames(names: readonly string[]): FieldNames {
  const listed = new Set(names.map((name) => name.toLowerCase()))
  // No encoder escapes letters and digits.
  const hints = names.map((name) => /^[a-z\d]*/i.exec(name.replace(/^[\W_]+/, ''))![0])
  return {
    hint: names.length ? new RegExp(hints.join('|'), 'i') : /(?!)/,
    includes: (key) => [key, ...key.split(/[[\].]/)].some((step) => listed.has(step.toLowerCase())),
  }
}

interface Value extends Span {
  readonly field: string
  /** With the escapes of its format taken off. */
  readonly value: string
  /** A JSON number needs quotes around its placeholder. */
  readonly isBare?: boolean
  /** Whether the field is an object that has this value somewhere inside. */
  readonly isNested?: boolean
}

type Format = (text: string, names: FieldNames) => Iterable<Value>

function unescaped(bytes: string, decoder: typeof url): string {
  if (!/[%\\\x80-\xff]/.test(bytes)) return bytes
  return fromBytes(decoder(bytes, Infinity)[0]?.text ?? bytes)
}

const formText = (bytes: string): string => unescaped(bytes.replaceAll('+', ' '), url)

const KEY_OF_PAIR = /(?<=^|[?&#="])[\w%.+$*~[\]\x80-\xff-]+=/g

// A link in a JSON string may have escapes, of which `\u0026` is the `&` that ends the value.
const VALUE_IN_LINK = /(?:[^&#;\s"'<>\\]+|'(?![\s>;,)])|\\+\/|\\+u(?!0026|003[ce]|0022)[\da-f]{4})+/iy

// A form that was put together by hand may leave anything but `&` unescaped.
const VALUE_IN_FORM = /[^&]+/y

function isForm(text: string): boolean {
  return /^[\w%.[\]-]+=[^\r\n]*$/.test(text) && (!/[\s;]/.test(text) || /&[\w%.[\]-]+=/.test(text))
}

const inPairs: Format = function* (text, names) {
  const valuePattern = isForm(text) ? VALUE_IN_FORM : VALUE_IN_LINK
  for (const { 0: key, index } of text.matchAll(KEY_OF_PAIR)) {
    if (!names.hint.test(key)) continue
    const field = formText(key.slice(0, -1))
    if (!names.includes(field)) continue
    const start = (valuePattern.lastIndex = index + key.length)
    const value = valuePattern.exec(text)?.[0]
    if (!value) continue
    yield { start, end: start + value.length, field, value: formText(unescaped(value, json)) }
  }
}

const KEY_OF_MEMBER = /"((?:[^"\\\n]|\\[^"\n]){1,200})"\s*:\s*/g
const JSON_TOKEN = new RegExp(
  `[\\s,]*(?:"(?<string>[^"\\\\]*(?:\\\\.[^"\\\\]*)*)(?:"(?<colon>\\s*:)?|\\\\?$)|(?<bare>(?:-?\\d[\\d.eE+-]*|${placeholders.source})+)|(?<bracket>[[\\]{}])|true|false|null)`,
  'dy',
)

/** An object or a list keeps its shape, and each string and number in it is a value. */
const inJson: Format = function* (text, names) {
  for (const { 0: head, 1: key, index } of text.matchAll(KEY_OF_MEMBER)) {
    if (!names.hint.test(key!)) continue
    const field = unescaped(key!, json)
    if (!names.includes(field)) continue
    const open: string[] = []
    let at = index + head.length
    do {
      JSON_TOKEN.lastIndex = at
      const token = JSON_TOKEN.exec(text)
      if (!token) break
      at = JSON_TOKEN.lastIndex
      const { string, colon, bare, bracket } = token.groups!
      if (bracket === '[' || bracket === '{') open.push(bracket)
      else if (bracket) open.pop()
      else if (bare || (string && !colon)) {
        const [start, end] = token.indices!.groups![bare ? 'bare' : 'string']!
        const value = bare ?? unescaped(string!, json)
        yield { start, end, field, value, isBare: !!bare, isNested: open.includes('{') }
      }
    } while (open.length)
  }
}

const HEAD_OF_PART =
  /(--[^\r\n]{1,70})\r\n(?:[^\r\n]+\r\n){0,8}?content-disposition:[^\r\n]*?; *name="?([^";\r\n]*)[^]*?\r\n\r\n/gi

const inMultipart: Format = function* (text, names) {
  if (!/content-disposition/i.test(text)) return
  for (const { 0: head, 1: boundary, 2: key, index } of text.matchAll(HEAD_OF_PART)) {
    const field = unescaped(key!, url)
    const start = index + head.length
    const end = names.includes(field) ? text.indexOf(`\r\n${boundary}`, start) : -1
    if (end > start) yield { start, end, field, value: fromBytes(text.slice(start, end)) }
  }
}

/** In the order of the text. `quote` goes on each side of a text that takes the place of the value. */
export function valuesOfFields(bytes: string, names: FieldNames): (Value & { quote: string })[] {
  if (!names.hint.test(bytes)) return []
  const values: (Value & { quote: string; depth: number })[] = []
  for (const { text, depth, locate } of readingsOf(bytes, [url, json, html], Infinity)) {
    for (const found of [inPairs, inJson, inMultipart].flatMap((format) => [...format(text, names)])) {
      // New quotes are escaped as those of the key are.
      const keyEnd = found.isBare ? text.lastIndexOf('"', found.start) : -1
      const quote = keyEnd < 0 ? '' : spell('"', locate({ start: keyEnd, end: keyEnd + 1 })!.spellings)
      const { start, end } = locate(found)!
      values.push({ ...found, start, end, depth, quote })
    }
  }

  // Taking off an encoding that was not there can move the end of a value, so the plainest reading is believed.
  values.sort((a, b) => a.start - b.start || a.depth - b.depth)
  let end = 0
  return values.filter((value) => {
    if (value.start < end) return false
    end = value.end
    return true
  })
}

/**
 * The name in a field's placeholder. The prefix keeps it apart from the names in `redact`, whose values a replay puts
 * back.
 */
export const fieldSecretName = (field: string): string => secretName('field', field)

export function blankFields(bytes: string, names: FieldNames): string {
  const spans = valuesOfFields(bytes, names).map(({ start, end, field, value, quote }) => {
    const hidden = isPlaceholder(value) ? value : placeholder(fieldSecretName(field))
    return { start, end, text: quote + hidden + quote }
  })
  return replaceSpans(bytes, spans)
}

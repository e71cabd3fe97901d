// The ways in which a secret is written. Placeholders in cassettes hold these names, so none may change its meaning.
// Bytes are handled as latin1 strings, one character for each, so that binary bodies need no second path.

export const asBytes = (text: string): string => Buffer.from(text).toString('latin1')

export const fromBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString()

export const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
}

type Spell = (bytes: string) => string

const hex = (character: string, width: number): string =>
  character.charCodeAt(0).toString(16).padStart(width, '0')

const percent: Spell = (byte) => `%${hex(byte, 2).toUpperCase()}`
const url: Spell = (bytes) => bytes.replace(/[^\w.!~*'()-]/g, percent)
const json: Spell = (bytes) => JSON.stringify(bytes).slice(1, -1)
const jsonSlash: Spell = (bytes) => json(bytes).replaceAll('/', '\\/')
const ascii: Spell = (bytes) => fromBytes(bytes).replace(/[\x80-\uffff]/g, (unit) => `\\u${hex(unit, 4)}`)
const utf16 = (bytes: string): Buffer => Buffer.from(fromBytes(bytes), 'utf16le')

/** The characters of a secret's base64 that do not depend on its neighbours, when `shift` bytes precede it. */
function base64Within(shift: number, alphabet: 'base64' | 'base64url'): Spell {
  return (bytes) =>
    Buffer.from('\0'.repeat(shift) + bytes, 'latin1')
      .toString(alphabet)
      .slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3))
}

const SPELLINGS = new Map<string, Spell>(
  Object.entries({
    url,
    url2: (bytes) => url(url(bytes)),
    urllower: (bytes) => url(bytes).replace(/%../g, (code) => code.toLowerCase()),
    urlstrict: (bytes) => bytes.replace(/[^\w.~-]/g, percent),
    form: (bytes) => bytes.replace(/[^\w.* -]/g, percent).replaceAll(' ', '+'),
    json,
    json2: (bytes) => json(json(bytes)),
    jsonslash: jsonSlash,
    jsonascii: (bytes) => ascii(json(bytes)),
    jsonslashascii: (bytes) => ascii(jsonSlash(bytes)),
    html: (bytes) => bytes.replace(/[&<>"']/g, (character) => ENTITIES[character]!),
    // As in a host name.
    lower: (bytes) => asBytes(fromBytes(bytes).toLowerCase()),
    crlf: (bytes) => bytes.replace(/\r?\n/g, '\r\n'),
    utf16: (bytes) => utf16(bytes).toString('latin1'),
    utf16be: (bytes) => utf16(bytes).swap16().toString('latin1'),
    base64: (bytes) => Buffer.from(bytes, 'latin1').toString('base64'),
    ...Object.fromEntries(
      (['base64', 'base64url'] as const).flatMap((alphabet) =>
        [0, 1, 2].map((shift) => [`${alphabet}at${shift}`, base64Within(shift, alphabet)]),
      ),
    ),
  } satisfies Record<string, Spell>),
)

/** Applies the named spellings in turn. */
export function spell(bytes: string, spellings: readonly string[]): string {
  return spellings.reduce((text, name) => SPELLINGS.get(name)?.(text) ?? text, bytes)
}

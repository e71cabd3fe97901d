// Finds secrets however they are spelt, and swaps them for placeholders and back.
// Bytes are handled as latin1 strings, one character for each, so that binary bodies need no second path.

/** Matches `__REDACTED_API_KEY__`, or `__REDACTED_API_KEY.url__` where the secret stood URL-encoded. */
export const placeholders = /__REDACTED_([A-Za-z\d]+(?:[_-][A-Za-z\d]+)*)(?:\.([a-z\d]+))?__/g

export function placeholder(name: string, spelling?: string): string {
  return `__REDACTED_${name}${spelling ? `.${spelling}` : ''}__`
}

export function isSecretName(name: string): boolean {
  return /^[A-Za-z\d]+([_-][A-Za-z\d]+)*$/.test(name)
}

export const asBytes = (text: string): string => Buffer.from(text).toString('latin1')

const entities: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
}

/** The characters of a secret's base64 that do not depend on its neighbours, when `shift` bytes precede it. */
function base64Within(secret: string, shift: number, alphabet: 'base64' | 'base64url'): string {
  const bytes = Buffer.concat([Buffer.alloc(shift), Buffer.from(secret)])
  return bytes.toString(alphabet).slice(Math.ceil((shift * 4) / 3), Math.floor((bytes.length * 4) / 3))
}

type Spell = (secret: string) => string

const escapes: Record<string, Spell> = {
  url: (secret) => encodeURIComponent(Buffer.from(secret).toString()),
  url2: (secret) => encodeURIComponent(escapes.url!(secret)),
  json: (secret) => asBytes(JSON.stringify(secret).slice(1, -1)),
  json2: (secret) => escapes.json!(JSON.stringify(secret).slice(1, -1)),
  html: (secret) => asBytes(secret.replace(/[&<>"']/g, (character) => entities[character]!)),
}

const transcodings: Record<string, Spell> = {
  base64: (secret) => Buffer.from(secret).toString('base64'),
  // As in a host name.
  lower: (secret) => asBytes(secret.toLowerCase()),
  utf16: (secret) => Buffer.from(secret, 'utf16le').toString('latin1'),
  utf16be: (secret) => Buffer.from(secret, 'utf16le').swap16().toString('latin1'),
  ...Object.fromEntries(
    (['base64', 'base64url'] as const).flatMap((alphabet) =>
      [0, 1, 2].map((shift) => [
        `${alphabet}at${shift}`,
        (secret: string) => base64Within(secret, shift, alphabet),
      ]),
    ),
  ),
}

const spellings = new Map(Object.entries({ ...escapes, ...transcodings }))

/** Anything shorter turns up by chance in unrelated base64. */
const MIN_TRANSCODED_LENGTH = 8

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')

const hex = (code: number, width: number): string =>
  code
    .toString(16)
    .padStart(width, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`)

/** Encoders differ on which characters they escape, so each character may be in any form. */
function anyEscape(character: string): string {
  const json = JSON.stringify(character).slice(1, -1)
  const point = character.codePointAt(0)!
  const forms = [
    [...Buffer.from(character)].map((byte) => `%(?:25)?${hex(byte, 2)}`).join(''),
    character
      .split('')
      .map((unit) => `\\\\{1,2}u${hex(unit.charCodeAt(0), 4)}`)
      .join(''),
    `&#(?:0*${point}|[xX]0*${hex(point, 1)});`,
    ...[
      entities[character],
      JSON.stringify(json).slice(1, -1),
      json,
      ...({ '/': ['\\\\\\/', '\\\\/', '\\/'], ' ': ['+', '%2B'], '\n': ['\r\n'] }[character] ?? []),
      asBytes(character),
      character,
    ].flatMap((form) => (form ? [literal(form)] : [])),
  ]
  return `(?:${[...new Set(forms)].join('|')})`
}

interface Secret {
  name: string
  value: string
  /** Exact spellings, each with its name; the plain one has none. */
  spelt: Map<string, string | undefined>
  pattern: RegExp
}

/** Hardly any encoder escapes letters and digits, and for a whole private key that would be too large a pattern. */
const MAX_FULLY_ESCAPED_LENGTH = 128

function toSecret([name, value]: [string, string]): Secret {
  const characterPattern = (character: string): string =>
    value.length > MAX_FULLY_ESCAPED_LENGTH && /[A-Za-z\d]/.test(character) ? character : anyEscape(character)
  const transcoded = Object.values(transcodings)
    .map((spell) => spell(value))
    .filter((text) => text.length >= MIN_TRANSCODED_LENGTH)
  const spelt: Secret['spelt'] = new Map([...spellings].reverse().map(([key, spell]) => [spell(value), key]))
  spelt.set(value, undefined).set(asBytes(value), undefined)
  const source = [[...value].map(characterPattern).join(''), ...new Set(transcoded.map(literal))].join('|')
  return { name, value, spelt, pattern: new RegExp(source, 'y') }
}

export interface Secrets {
  /** Puts a placeholder wherever a secret is. */
  hide(bytes: string): string
  /** Puts back the secrets whose values are known. */
  reveal(bytes: string): string
  /** Where the named secret, or its placeholder, ends if it starts at `at`: -1 if it is not there, `undefined` if its value is unknown. */
  endOf(name: string, text: string, at: number): number | undefined
}

export function secretsOf(values: [name: string, value: string][]): Secrets {
  const secrets = values.map(toSecret)
  const byName = new Map(secrets.map((secret) => [secret.name, secret]))
  // Longest first, since one secret may contain another.
  secrets.sort((a, b) => b.value.length - a.value.length)
  const anySecret = new RegExp(
    [
      placeholders.source.replace(/\((?!\?)/g, '(?:'),
      ...secrets.map(({ pattern }) => `(${pattern.source})`),
    ].join('|'),
    'g',
  )

  return {
    hide: (bytes) =>
      secrets.length
        ? bytes.replace(anySecret, (found: string, ...groups: unknown[]) => {
            const secret = secrets.find((_, index) => groups[index] !== undefined)
            return secret ? placeholder(secret.name, spellingOf(found, secret)) : found
          })
        : bytes,

    reveal: (bytes) =>
      bytes.replace(placeholders, (found: string, name: string, spelling: string) => {
        const secret = byName.get(name)
        return secret ? (spellings.get(spelling) ?? asBytes)(secret.value) : found
      }),

    endOf(name, text, at) {
      const pattern = byName.get(name)?.pattern
      if (!pattern) return undefined
      const hidden = new RegExp(placeholders.source, 'y')
      hidden.lastIndex = pattern.lastIndex = at
      if (hidden.exec(text)?.[1] === name) return hidden.lastIndex
      return pattern.test(text) ? pattern.lastIndex : -1
    },
  }
}

function spellingOf(found: string, { spelt }: Secret): string | undefined {
  if (spelt.has(found)) return spelt.get(found)
  if (/\\[u/]/.test(found)) return 'json'
  return /&#\w+;/.test(found) ? 'html' : 'url'
}

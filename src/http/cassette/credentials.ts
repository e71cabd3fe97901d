// Headers that carry credentials are blanked without being asked for.
import type { HeaderList } from '../wire'
import { placeholder } from './secrets'

// Narrow on purpose: `x-next-page-token` and `x-ratelimit-remaining-tokens` are data that code reads.
const CREDENTIAL =
  /(^|-)(authorization|authentication|auth|(set-)?cookie2?|secret|password|jwt|session-?id|(api|app|application|access|auth|secret|private|license|master|functions|subscription)-?key|(access|api|auth|bearer|csrf|id|job|private|refresh|security|session|vault|xsrf)-?token)$|^(x-)?token$/i

const SESSION_COOKIE = /sess|sid|token|auth|jwt|csrf|xsrf|key|secret/i

const secretName = (header: string): string =>
  header
    .toLowerCase()
    .match(/[a-z\d]+/g)!
    .join('-')

const isCredential = (header: string): boolean => CREDENTIAL.test(header.replaceAll('_', '-'))

/** A cookie keeps its name and attributes, so that a cookie jar still sends it back in a replay. */
export function blankCredentials(headers: HeaderList): HeaderList {
  return headers.map(([name, value]) => {
    if (!isCredential(name)) return [name, value]
    const cookie = /^set-cookie/i.test(name) && /^([^=;]*)=([^;]*)(.*)$/s.exec(value)
    if (!cookie) return [name, placeholder(secretName(name))]
    // A cookie with no value is being deleted. Any other must not expire while the cassette is in use.
    if (!cookie[2]) return [name, value]
    return [name, `${cookie[1]}=${placeholder('cookie')}${cookie[3]!.replace(/;\s*expires=[^;]*/i, '')}`]
  })
}

/** The credentials in these headers, by name, so that they can be found where a server repeats them. */
export function credentialsIn(headers: HeaderList): [name: string, value: string][] {
  return headers
    .filter(([name]) => isCredential(name))
    .flatMap(([name, value]): [string, string][] => {
      if (!/cookie/i.test(name)) return [[secretName(name), value.replace(/^[A-Za-z]+ +/, '')]]
      const pairs = value.split(';', /^set-/i.test(name) ? 1 : undefined)
      return pairs.flatMap((pair): [string, string][] => {
        const [, cookie = '', content = ''] = /^\s*([^=]*)=(.*)$/.exec(pair) ?? []
        // Other cookies hold ids and settings, which bodies have good reason to repeat.
        return isDistinctive(content) ? [['cookie', SESSION_COOKIE.test(cookie) ? content : pair.trim()]] : []
      })
    })
    .filter(([, value]) => isDistinctive(value))
}

/** A stand-in such as `test` or `undefined` would be found all over the place. */
function isDistinctive(value: string): boolean {
  return value.length >= (/^[A-Za-z]*$/.test(value) ? 16 : 8) && !value.includes('__REDACTED_')
}

// Headers that carry credentials are blanked without being asked for.
import type { HeaderList } from '../network/wire'
import { placeholder } from './secrets'

// Vendors name their own (`x-rapidapi-key`, `circle-token`), so any key or token counts unless it is known to be data.
const CREDENTIAL =
  /(^|-)(authorization|authentication|auth|(set-)?cookie2?|secret|password|passphrase|credentials?|jwt|session-?id|(api|app|application|access|auth|secret|private|license|master|functions|subscription)?key)$|(apikey|token)$/i

const DATA =
  /(^|-)(idempotency|page|(next|prev)page|paging|pagination|next|prev|previous|continuation|cursor|sync|delta|change|lock|cache|surrogate|partition|routing|row|sort|object|message|project|public|websocket)-?(key|token)$/i

const SESSION_COOKIE = /sess|sid|token|auth|jwt|csrf|xsrf|key|secret/i

const secretName = (header: string): string =>
  header
    .toLowerCase()
    .match(/[a-z\d]+/g)!
    .join('-')

function isCredential(header: string): boolean {
  const name = header.replaceAll('_', '-')
  return CREDENTIAL.test(name) && !DATA.test(name)
}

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

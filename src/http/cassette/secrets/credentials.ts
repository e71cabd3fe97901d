// Headers that carry credentials are blanked without being asked for.
import { textOf } from '../../body'
import { urlDecoded, type HeaderList } from '../../network/wire'
import { valuesOfFields } from './field-values'
import { CREDENTIAL_FIELDS, isCredentialHeader, isSessionCookie } from './names'
import { placeholder, PLACEHOLDER_START, secretName } from './placeholder'
import type { Secret } from './secrets'

/** A header such as `x-requires-auth: true` talks about credentials, and has none. */
function carriesCredential([name, value]: HeaderList[number]): boolean {
  return isCredentialHeader(name) && !/^(true|false)$/i.test(value)
}

/** A cookie keeps its name and attributes, so that a cookie jar still sends it back in a replay. */
export function blankCredentials(headers: HeaderList): HeaderList {
  return headers.map(([name, value]) => {
    if (!carriesCredential([name, value])) return [name, value]
    const cookie = /^set-cookie/i.test(name) && /^([^=;]*)=([^;]*)(.*)$/s.exec(value)
    if (!cookie) return [name, placeholder(secretName(name))]
    // A cookie with no value is being deleted. Any other must not expire while the cassette is in use.
    if (!cookie[2]) return [name, value]
    return [name, `${cookie[1]}=${placeholder('cookie')}${cookie[3]!.replace(/;\s*expires=[^;]*/i, '')}`]
  })
}

/** The credentials in these headers, by name, so that they can be found where a server repeats them. */
export function credentialsIn(headers: HeaderList): Secret[] {
  return headers
    .filter(carriesCredential)
    .flatMap(([name, value]) => (/cookie/i.test(name) ? inCookies(name, value) : inHeader(name, value)))
    .filter(([, value]) => isDistinctive(value))
}

function inHeader(header: string, value: string): Secret[] {
  return [
    [secretName(header), value.replace(/^[A-Za-z]+ +/, '')],
    ...partsOf(value).map(([part, text]): Secret => [secretName(header, part), text]),
  ]
}

function inCookies(header: string, value: string): Secret[] {
  return value
    .split(';', /^set-/i.test(header) ? 1 : undefined)
    .flatMap((pair) => {
      const [, name = '', content = ''] = /^\s*([^=]*)=(.*)$/.exec(pair) ?? []
      if (!isDistinctive(content)) return []
      const parts = [unquoted(urlDecoded(content)), ...partsOf(content).map(([, text]) => text)]
      if (isSessionCookie(name)) return [content, ...parts]
      // Other cookies hold ids and settings, which bodies have good reason to repeat.
      return [pair.trim(), ...[content, ...parts].filter(looksRandom)]
    })
    .map((text) => ['cookie', text])
}

/** What schemes such as Digest, OAuth 1, Hawk and AWS send beside the secret. */
const PUBLIC_PARAMETER =
  /^(oauth_)?(realm|ur[il]|user(name)?|e-?mail|qop|nc|algorithm|charset|(signed)?headers|created|expires|ts|timestamp|version|signature_method|callback|client|device|domain|scope)$/i

/** A server hands out a bare token, which the client wraps in a scheme, quotes or an encoding. */
function partsOf(value: string): Secret[] {
  const decoded = unquoted(urlDecoded(value))
  const scheme = /^[A-Za-z][\w.-]* +/.exec(decoded)?.[0] ?? ''
  const rest = unquoted(decoded.slice(scheme.length))
  const parameters = [...value.matchAll(/(?<![\w+/-])([\w-]+) *= *(?:"([^"]*)"|([^\s,;&"=][^\s,;&"]*))/g)]
    .filter(([, name]) => !PUBLIC_PARAMETER.test(name!))
    .flatMap(([, name, quoted, bare]) => withDecoded([name!, quoted ?? bare!]))
  const fields = /^(j:)?[[{]/.test(rest) ? valuesOfFields(rest, CREDENTIAL_FIELDS) : []
  // Such as `id:key`, or the `s:id.signature` of a signed cookie.
  const pieces = /["{]|=[^=]/.test(rest) ? [] : (/^s:(.+)\./.exec(rest)?.slice(1) ?? rest.split(/[\s:,;]+/))
  return [
    ...parameters,
    ['token', rest],
    ...(/^(basic|apikey) /i.test(scheme) ? inBasic(rest) : []),
    ...fields.map(({ field, value }): Secret => [field, value]),
    ...pieces.flatMap((piece, at): Secret[] => (piece.length >= 16 ? [[`part${at + 1}`, piece]] : [])),
  ]
}

function inBasic(base64: string): Secret[] {
  const pair = textOf(Buffer.from(base64, 'base64')) ?? ''
  const [, user = pair, password = ''] = /^(.*?):(.*)$/s.exec(pair) ?? []
  // Many services take the key as the user, with no password or a fixed word. Otherwise the user is no secret.
  const isFixed = /^(x?|api_?token|x-oauth-basic)$/i.test(password)
  const parts: Secret[] = isFixed ? [['user', user]] : [['password', password]]
  if (!isFixed && !isDistinctive(password) && looksRandom(user)) parts.push(['user', user])
  return parts.flatMap(withDecoded)
}

function withDecoded([name, value]: Secret): Secret[] {
  return [
    [name, value],
    [`${name}-decoded`, urlDecoded(value)],
  ]
}

const unquoted = (text: string): string => text.replace(/^"(.*)"$/, '$1')

/** Long, with letters and digits, and not a UUID, which is more often the id of a user or a cart. */
function looksRandom(text: string): boolean {
  const isUuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)
  return /^[\w+/.=~-]{20,}$/.test(text) && /\d/.test(text) && /[a-z]/i.test(text) && !isUuid
}

/** Whether a value can be searched for. A dummy such as `test` or `undefined` would be found all over the place. */
export function isDistinctive(value: string): boolean {
  return value.length >= (/^[A-Za-z]*$/.test(value) ? 16 : 8) && !value.includes(PLACEHOLDER_START)
}

// Which headers, cookies and fields hold credentials, going by their names.
import type { FieldNames } from './field-values'

/** `clientSecret`, `client_secret` and `Client-Secret` all give `client-secret`. */
function dashed(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/[\W_]+/g, '-')
    .replace(/-$/, '')
    .toLowerCase()
}

// Vendors name their own (`x-rapidapi-key`, `circle-token`), so any key or token counts unless it is known to be data.
const CREDENTIAL_HEADERS = [
  /(^|-)(o?auth|authentication|(set-)?cookie2?|pass|pwd|jwt|session(-?id)?)$/,
  /(^|-)(app|application|access|auth|secret|private|license|master|functions|subscription|client|session)?key$/,
  /(authorization|apikey|token|secret|password|passwd|passphrase|credentials?)$/,
]

const DATA_HEADERS = [
  /^access-control-/,
  /(^|-)(idempotency|page|(next|prev)page|paging|pagination|next|prev|previous|continuation|cursor|sync|delta|change|lock)-?(key|token)$/,
  /(^|-)(cache|surrogate|partition|routing|row|sort|object|message|project|public|web-?socket)-?key$/,
]

export function isCredentialHeader(header: string): boolean {
  // Some clients change the case of a name, so it is read both with and without its humps.
  const names = [header, header.toLowerCase()].map((name) => dashed(name).replace(/-v?\d+$/, ''))
  const isAny = (patterns: RegExp[]): boolean =>
    patterns.some((pattern) => names.some((name) => pattern.test(name)))
  return isAny(CREDENTIAL_HEADERS) && !isAny(DATA_HEADERS)
}

export function isSessionCookie(name: string): boolean {
  return /sess|sid|token|auth|jwt|csrf|xsrf|key|secret|pass|credential|remember/i.test(name)
}

const FIELD_PATTERNS = [
  /(^|-)(access|refresh|id|o?auth|api|bearer|session|security|private)-?token$/,
  /(^|-)(api|secret|access|private)-?key$/,
  /(secret|password|passwd|passphrase)$/,
  /^(x-(amz|goog)-(signature|credential)|oauth-signature|client-assertion)$/,
]

/** Stricter than for headers, since bodies are full of keys and tokens that are plain data. */
export const CREDENTIAL_FIELDS: FieldNames = {
  hint: /(access|refresh|id|auth|api|bearer|session|security|private).{0,3}(token|key)|secret|passw|passphrase|signature|credential|assertion/i,
  includes: (key) => FIELD_PATTERNS.some((pattern) => pattern.test(dashed(key))),
}

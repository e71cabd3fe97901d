export const PLACEHOLDER_START = '__REDACTED_'

/**
 * Matches `__REDACTED_API_KEY__`, or `__REDACTED_API_KEY.base64.url__` where the secret stood in base64 that was then
 * URL-encoded. The groups are the name and the spellings.
 */
export const placeholders = /__REDACTED_([A-Za-z\d]+(?:[_-][A-Za-z\d]+)*)((?:\.[a-z\d]+)*)__/g

export function placeholder(name: string, spellings: readonly string[] = []): string {
  return `${PLACEHOLDER_START}${[name, ...spellings].join('.')}__`
}

const onlyPlaceholder = new RegExp(`^${placeholders.source}$`)

export const isPlaceholder = (text: string): boolean => onlyPlaceholder.test(text)

export function isSecretName(name: string): boolean {
  return /^[A-Za-z\d]+([_-][A-Za-z\d]+)*$/.test(name)
}

/** A name that a placeholder can hold, made of the names of headers, fields and the like. */
export function secretName(...words: string[]): string {
  return (String(words).match(/[A-Za-z\d]+/g) ?? []).join('-').toLowerCase()
}

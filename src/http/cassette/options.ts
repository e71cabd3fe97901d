import { misuse } from '../../report/errors'
import { ANYTHING, BOOLEAN, checkOptions, oneOf, TEXT, type OptionRule } from '../../report/options'
import type { CassetteOptions } from './setting'
import { isPlainObject } from '../../host/values'
import { MATCH_PARTS } from './fields'
import { isSecretName } from './secrets/placeholder'

export interface ResolvedOptions extends Required<Omit<CassetteOptions, 'redact'>> {
  /** The secrets that have a value. */
  secrets: [name: string, value: string][]
}

const isPart = (part: unknown): boolean =>
  typeof part === 'string' && (MATCH_PARTS.includes(part) || /^header:[\w-]+$/.test(part))

const FIELD_NAMES: OptionRule = [
  "a list of field names, such as ['signature']",
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string' && name.trim() !== ''),
]

function check(where: string, options: CassetteOptions | undefined): void {
  checkOptions(where, options, {
    mode: oneOf('once', 'replay', 'record', 'append'),
    dir: TEXT,
    // Checked below, since a general error would print the secrets.
    redact: ANYTHING,
    redactFields: FIELD_NAMES,
    ignoreFields: FIELD_NAMES,
    matchOn: [
      `a list of ${MATCH_PARTS.map((part) => `'${part}'`).join(', ')} or 'header:<name>' that is not empty`,
      (value) => Array.isArray(value) && value.length > 0 && value.every(isPart),
    ],
    loopback: BOOLEAN,
  })
  const { redact = {} } = options ?? {}
  if (!isPlainObject(redact)) {
    throw misuse(
      `${where}: "redact" must be an object of names and secrets, such as { API_KEY: process.env.API_KEY }.`,
    )
  }
  for (const [name, value] of Object.entries(redact)) {
    if (!isSecretName(name)) {
      throw misuse(
        `${where}: the name "${name}" in "redact" must be letters and digits, joined by single _ or -.`,
      )
    }
    if (value !== undefined && typeof value !== 'string') {
      throw misuse(`${where}: redact.${name} must be a string or undefined, but its type is ${typeof value}.`)
    }
  }
}

/** A test's own secrets and fields add to the configured ones, so that naming one secret never uncovers another. */
export function resolveOptions(defaults: CassetteOptions = {}, given: CassetteOptions = {}): ResolvedOptions {
  check('configure({ cassettes })', defaults)
  check('useCassette()', given)
  const named = [...Object.entries(defaults.redact ?? {}), ...Object.entries(given.redact ?? {})]
  return {
    mode: given.mode ?? defaults.mode ?? 'once',
    dir: given.dir ?? defaults.dir ?? '__cassettes__',
    matchOn: given.matchOn ?? defaults.matchOn ?? ['method', 'url', 'body'],
    redactFields: [...(defaults.redactFields ?? []), ...(given.redactFields ?? [])],
    ignoreFields: [...(defaults.ignoreFields ?? []), ...(given.ignoreFields ?? [])],
    loopback: given.loopback ?? defaults.loopback ?? false,
    // CI gives a secret that is not set as an empty string. One read from a file often ends in a newline.
    secrets: named.flatMap(([name, value]): [string, string][] =>
      value?.trim() ? [[name, value.trim()]] : [],
    ),
  }
}

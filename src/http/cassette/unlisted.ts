import { lines } from '../../report/text'
import type { HarEntry } from './har'
import { valuesOfFields } from './secrets/field-values'
import { CREDENTIAL_FIELDS } from './secrets/names'
import { placeholders } from './secrets/placeholder'
import { forEachText } from './stored-text'

/** What is left of a value that was hidden, or never was a secret. */
const HARMLESS = new RegExp(`^(\\w+ )?${placeholders.source}|^(true|false|null|undefined|[01]|\\*+)$`)

/** A warning about the fields in these entries that are plainly credentials and still have their values. */
export function unlistedCredentials(file: string, entries: HarEntry[]): string | undefined {
  const firstEntries = new Map<string, number>()
  entries.forEach((entry, index) =>
    forEachText(entry, (bytes, field) => {
      const values = valuesOfFields(bytes, CREDENTIAL_FIELDS).filter(({ isNested }) => !isNested)
      const own =
        field !== undefined && bytes && CREDENTIAL_FIELDS.includes(field) ? [{ field, value: bytes }] : []
      for (const { field, value } of [...values, ...own]) {
        if (!HARMLESS.test(value) && !firstEntries.has(field)) firstEntries.set(field, index + 1)
      }
    }),
  )
  if (!firstEntries.size) return undefined

  const fields = [...firstEntries].map(([field, entry]) => `"${field}" (entry ${entry})`)
  const option = [...firstEntries.keys()].map((field) => `'${field}'`)
  return lines(
    `The cassette ${file} is being written with what looks like a credential in ${fields.join(', ')}.`,
    `To keep it out, add { redactFields: [${option.join(', ')}] } and record again before you commit the file.`,
  )
}

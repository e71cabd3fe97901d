// Takes secrets out of the old entries that a write keeps. Such an entry may come from a browser, or date from before
// a secret was listed or a request showed a token to be one.
import { codingsOf, decompressIfPossible } from '../compression'
import type { HarEntry, NameValue } from './har'
import { storedHeaders } from './message'
import { fieldSecretName } from './secrets/field-values'
import { isPlaceholder, placeholder } from './secrets/placeholder'
import type { Redaction } from './secrets/redaction'
import { forEachText, withTexts } from './stored-text'

export function learnFromEntry(entry: HarEntry, redaction: Redaction): void {
  const lists = [entry.request.headers, entry.response?.headers, entry._callbook?.trailers]
  redaction.learnCredentials(lists.flatMap(storedHeaders))
  forEachText(entry, (bytes) => redaction.learnFields(bytes))
}

export function cleaned(entry: HarEntry, redaction: Redaction): HarEntry {
  const copy = withTexts(entry, (bytes, field) => {
    const hidden = redaction.hide(bytes)
    const isListed = field !== undefined && redaction.hidesField(field)
    return isListed && hidden && !isPlaceholder(hidden) ? placeholder(fieldSecretName(field)) : hidden
  })
  for (const message of [copy.request, copy.response]) {
    for (const header of listOf(message?.headers)) header.value = blanked(header, redaction)
    for (const cookie of listOf(message?.cookies)) cookie.value &&= placeholder('cookie')
  }

  const content = copy.response?.content
  if (content?._compressed && typeof content.text === 'string') {
    const packed = Buffer.from(String(content._compressed), 'base64')
    const unpacked = decompressIfPossible(packed, codingsOf(storedHeaders(copy.response!.headers)))
    const isSame = unpacked.equals(Buffer.from(content.text, content.encoding ? 'base64' : 'utf8'))
    if (!isSame || hasSecret(packed, redaction)) delete content._compressed
  }
  return copy
}

export function hasSecret(body: Buffer, { hide }: Redaction): boolean {
  const bytes = body.toString('latin1')
  return hide(bytes) !== bytes
}

function listOf(stored: NameValue[] | undefined): NameValue[] {
  return Array.isArray(stored) ? stored.filter((item) => typeof item?.value === 'string') : []
}

/** An export may join the values of a repeated header with newlines. */
function blanked({ name, value }: NameValue, redaction: Redaction): string {
  return redaction
    .blankHeaders(value.split('\n').map((line) => [String(name), line]))
    .map(([, line]) => line)
    .join('\n')
}

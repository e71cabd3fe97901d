// What a recording does to the file, in each mode.
import { warn } from '../../report/errors'
import { cleaned, learnFromEntry } from './cleaning'
import { learnFromRecording, toEntry, unsearchable } from './entry'
import { readHar, shortPath, writeHar } from './file'
import { harOf, type Har, type HarEntry } from './har'
import { keepingOtherTests, keepingUnchanged } from './merge'
import type { ResolvedOptions } from './options'
import type { Recording } from './recording'
import type { Redaction } from './secrets/redaction'
import { forEachText } from './stored-text'
import { unlistedCredentials } from './unlisted'

/** The file is read again, since another worker may have written it meanwhile. */
export function write(
  path: string,
  recordings: Recording[],
  mode: ResolvedOptions['mode'],
  redaction: Redaction,
): void {
  if (mode === 'once' && !recordings.length) return
  const har = mode === 'record' ? readIfSound(path) : readHar(path)
  if (mode === 'once' && har) return
  const old = har?.log.entries ?? []
  // With nothing to add, `append` still writes if a request has shown a token in the file to be a credential.
  if (!recordings.length && !old.some((entry) => mode === 'record' || hasCredential(entry, redaction))) return

  for (const recording of recordings) learnFromRecording(recording, redaction)
  // Of the old entries, `record` keeps only those of other tests, and those that equal a new one.
  for (const entry of old) if (mode === 'append' || entry._callbook?.test) learnFromEntry(entry, redaction)
  const added = recordings.map((recording) => toEntry(recording, redaction))
  const kept = old.map((entry) => cleaned(entry, redaction))
  const entries =
    mode === 'record' ? keepingOtherTests(keepingUnchanged(added, kept), kept) : [...kept, ...added]

  if (!redaction.isEmpty) refuseRanges(entries)
  const warning = unlistedCredentials(shortPath(path), entries)
  if (warning) warn(warning)
  writeHar(path, harOf(entries, mode === 'record' ? undefined : har))
}

function readIfSound(path: string): Har | undefined {
  try {
    return readHar(path)
  } catch {
    return undefined
  }
}

function hasCredential(entry: HarEntry, redaction: Redaction): boolean {
  let isFound = false
  forEachText(entry, (bytes) => {
    isFound ||= redaction.hasLearnt(bytes)
  })
  return isFound
}

function refuseRanges(entries: HarEntry[]): void {
  for (const { request, response } of entries) {
    if (!response?.content?._compressed || response.content.text !== undefined) continue
    const cause =
      'it is a range of a compressed body. Ask for the whole body, or answer this request with a stub'
    throw unsearchable(request.method, request.url, cause)
  }
}

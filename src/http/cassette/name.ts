import type { Identity, ScopeKind } from '../../scope/scope'
import { builtin } from '../network/realm'

const { createHash } = builtin('node:crypto')
const { basename, relative, sep } = builtin('node:path')

/** What tells one test's cassette from every other's. */
export interface Owner extends Identity {
  kind: ScopeKind
  /** How many unnamed cassettes it has opened before. */
  earlier: number
}

const MAX_SLUG_LENGTH = 60
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i

/** `<test file>/<full title>-<hash>`. The hash covers all that the readable part loses, letter case included. */
export function defaultName({ file, titles, occurrence, kind, earlier }: Owner, folder: string): string[] {
  const place = relative(folder, file).split(sep)
  return [
    safeSegment(basename(file)),
    `${slug(titles.join(' '))}-${hash([place, titles, occurrence, kind, earlier])}`,
  ]
}

/** A chosen name as path segments. One that some file system would refuse or misread is respelt. */
export function chosenName(name: string): string[] {
  return name
    .replace(/\.har$/, '')
    .split('/')
    .map(safeSegment)
}

function safeSegment(text: string): string {
  const isSafe = /^[\w@+-]([\w@+,.()[\] -]{0,100}[\w@+)\]-])?$/.test(text) && !WINDOWS_DEVICE.test(text)
  return isSafe ? text : `${slug(text)}-${hash(text)}`
}

// ASCII only, since file systems disagree on how to normalise the rest.
function slug(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  const words = plain.replace(/[^a-z\d]+/g, '-').slice(0, MAX_SLUG_LENGTH)
  return words.replace(/^-|-$/g, '') || 'cassette'
}

function hash(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12)
}

import { builtin } from '../network/realm'
import { FORMAT_VERSION, type Har } from './har'

// Taken now, since tests stub these.
const {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} = builtin('node:fs')
const { isUtf8 } = builtin('node:buffer')
const { randomUUID } = builtin('node:crypto')
const { dirname, join, sep } = builtin('node:path')

export const workingFolder = process.cwd()

/** A path for a message. */
export function shortPath(path: string): string {
  return path.startsWith(workingFolder + sep) ? path.slice(workingFolder.length + 1) : path
}

const MEGABYTE = 1024 * 1024

/** A cassette is parsed whole, and V8 has no strings of twice this length. */
const MAX_BYTES = 256 * MEGABYTE

/**
 * Reads a cassette, or gives `undefined` if there is none. The error for a bad file gives only the cause, for the
 * caller to put in a sentence.
 */
export function readHar(path: string): Har | undefined {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats) return undefined
  if (!stats.isFile()) throw new Error('it is not a file')
  refuseIfTooLarge(stats.size)
  return checked(parse(decode(readFileSync(path))))
}

function refuseIfTooLarge(size: number): void {
  if (size <= MAX_BYTES) return
  throw new Error(`it has ${Math.ceil(size / MEGABYTE)} MB, and the limit is ${MAX_BYTES / MEGABYTE} MB`)
}

/** JSON starts with an ASCII character, so UTF-16 shows in the first two bytes even without a mark. */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4)
  if (start.startsWith('1f8b')) throw new Error('it is compressed with gzip, and must be unpacked first')
  if (start === '504b0304') throw new Error('it is a zip archive, and must be unpacked first')
  if (/^(fffe0000|0000feff)/.test(start)) throw new Error('it is in UTF-32, and must be saved as UTF-8')

  const units = bytes.subarray(0, bytes.length - (bytes.length % 2))
  if (/^(fffe|..00)/.test(start)) return units.toString('utf16le')
  if (/^(feff|00)/.test(start)) return units.swap16().toString('utf16le')

  const text = bytes.toString()
  // A file that is cut off inside its last character is let through, so that it is reported as cut short.
  if (isUtf8(bytes) || text.indexOf('\uFFFD') === text.length - 1) return text
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length
  throw new Error(`line ${line} is neither UTF-8 nor UTF-16 text`)
}

function parse(raw: string): unknown {
  // This also takes off a byte-order mark.
  const text = raw.trim()
  if (!text) throw new Error('it is empty')
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new Error(whyNotJson(text, (error as Error).message), { cause: error })
  }
}

function whyNotJson(text: string, message: string): string {
  if (text.startsWith('version https://git-lfs'))
    return 'it is a Git LFS pointer, whose content was not fetched'
  if (/^<{7} /m.test(text)) return 'it has the markers of a merge conflict'
  if (!text.startsWith('{')) return 'it is not JSON, so it is not a HAR file'
  const position = Number(/at position (\d+)/.exec(message)?.[1])
  if (position >= text.length || /end of JSON|Unterminated/.test(message)) return 'it is cut short'
  const line = position ? ` at line ${text.slice(0, position).split('\n').length}` : ''
  return `its JSON is broken${line} (${message.replace(/\s+/g, ' ')})`
}

function checked(data: unknown): Har {
  const log = (data as Partial<Har> | null)?.log
  if (!Array.isArray(log?.entries)) throw new Error('it is JSON but not a HAR file: it has no log.entries')

  const format = log._callbook?.format ?? FORMAT_VERSION
  if (format !== FORMAT_VERSION) {
    throw new Error(
      `it is in cassette format ${JSON.stringify(format)}, and this version of callbook reads format ${FORMAT_VERSION}`,
    )
  }
  const nameless = log.entries.findIndex(
    (entry) => typeof entry?.request?.method !== 'string' || typeof entry.request.url !== 'string',
  )
  if (nameless >= 0) throw new Error(`entry ${nameless + 1} has no request with a method and a URL`)
  return data as Har
}

/** Writes beside the cassette and then renames, so that a reader, or a kill, finds the old file or the new. */
export function writeHar(path: string, har: Har): void {
  const bytes = Buffer.from(`${JSON.stringify(har, null, 2)}\n`)
  refuseIfTooLarge(bytes.length)

  const target = statSync(path, { throwIfNoEntry: false }) ? realpathSync(path) : path
  mkdirSync(dirname(target), { recursive: true })
  const draft = join(dirname(target), `.${randomUUID()}.tmp`)
  try {
    const file = openSync(draft, 'wx')
    try {
      for (let written = 0; written < bytes.length;) written += writeSync(file, bytes, written)
      fsyncSync(file)
    } finally {
      closeSync(file)
    }
    renameSync(draft, target)
  } finally {
    rmSync(draft, { force: true })
  }
}

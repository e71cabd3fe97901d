// Headers by which a client checks that it got the very bytes that the server sent.
import { builtin } from '../network/realm'
import type { HeaderList } from '../network/wire'

const { createHash } = builtin('node:crypto')

/** Whether a client could tell that the body was compressed anew: by a checksum, or by asking for a range of it. */
export function dependsOnBytes(headers: HeaderList, body: Buffer): boolean {
  return headers.some(
    ([name, value]) =>
      /md5|sha-?\d|crc|digest|checksum|hash|signature|^content-range$/i.test(name) ||
      (/^accept-ranges$/i.test(name) && value !== 'none') ||
      (/^etag$/i.test(name) && value.includes(hash('md5')(body).toString('hex'))),
  )
}

type Sum = (body: Buffer) => Buffer

const hash =
  (algorithm: string): Sum =>
  (body) =>
    createHash(algorithm).update(body).digest()

function crc(width: 4 | 8, polynomial: bigint): Sum {
  return (body) => {
    const table = Array.from({ length: 256 }, (_, byte) => {
      let rest = BigInt(byte)
      for (let bit = 0; bit < 8; bit++) rest = rest & 1n ? (rest >> 1n) ^ polynomial : rest >> 1n
      return rest
    })
    const ones = (1n << BigInt(width * 8)) - 1n
    let sum = ones
    for (const byte of body) sum = table[Number(sum & 255n) ^ byte]! ^ (sum >> 8n)
    return Buffer.from((sum ^ ones).toString(16).padStart(width * 2, '0'), 'hex')
  }
}

const SUMS = new Map<string, Sum>([
  ...['md5', 'sha1', 'sha256', 'sha512'].map((name): [string, Sum] => [name, hash(name)]),
  ['sha', hash('sha1')],
  ['crc32', crc(4, 0xedb88320n)],
  ['crc32c', crc(4, 0x82f63b78n)],
  ['crc64nvme', crc(8, 0x9a6c9329ac4bc9b5n)],
])

/** `stated`, worked out for `body` and written in the same way. One that is not understood stays. */
function restated(algorithm: string, stated: string, body: Buffer): string {
  const sum = SUMS.get(algorithm.toLowerCase().replace('-', ''))?.(body)
  if (!sum) return stated
  const forms = [sum.toString('base64'), sum.toString('hex')]
  // The checksum of an upload in parts, such as `Ab3d8w==-3`, is not one of the body.
  return forms.find(({ length }) => length === stated.length && /^[\w+/=]+$/.test(stated)) ?? stated
}

function refitted([header, value]: HeaderList[number], body: Buffer, isRange: boolean): string {
  const name = header.toLowerCase()
  // These describe the whole resource, even when a range of it is sent.
  if (isRange && !/^content-(md5|digest)$/.test(name)) return value
  if (name === 'x-amz-crc32') return String(SUMS.get('crc32')!(body).readUInt32BE())
  const algorithm = /^(?:content|x-amz-checksum)-(md5|sha\d+|crc\w+)$/.exec(name)?.[1]
  if (algorithm) return restated(algorithm, value, body)
  if (!/^((content-|repr-)?digest|x-goog-hash)$/.test(name)) return value
  return value.replace(
    /([\w-]+)=(:?)([\w+/=]+)/g,
    (_, each: string, colon: string, stated: string) => `${each}=${colon}${restated(each, stated, body)}`,
  )
}

/**
 * The headers, with checksums that fit `sent`, for when those are not the recorded bytes. Some servers give the
 * checksum of the content before compression, so one that fits `content` stays.
 */
export function withChecksumsOf(
  headers: HeaderList,
  { sent, content, isRange }: { sent: Buffer; content: Buffer; isRange: boolean },
): HeaderList {
  return headers.map((header) =>
    refitted(header, content, isRange) === header[1] ? header : [header[0], refitted(header, sent, isRange)],
  )
}

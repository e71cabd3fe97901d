import { builtin } from './network/realm'
import { headerValue, type HeaderList } from './network/wire'

const zlib = builtin('node:zlib')

/** No body is unpacked beyond this, however small it was on the wire. */
const maxOutputLength = 256 * 1024 * 1024

// A stream that the client left half read still unpacks as far as it got.
const lenient = { finishFlush: zlib.constants.Z_SYNC_FLUSH, maxOutputLength }

interface Codec {
  pack(bytes: Buffer): Buffer
  unpack(bytes: Buffer): Buffer
}

const gzip: Codec = {
  pack: (bytes) => zlib.gzipSync(bytes),
  unpack: (bytes) => zlib.gunzipSync(bytes, lenient),
}

// Node has these from 22.15.
const { zstdCompressSync, zstdDecompressSync } = zlib as unknown as Record<
  string,
  ((bytes: Buffer, options?: object) => Buffer) | undefined
>

const codecs = new Map<string, Codec | undefined>([
  ['gzip', gzip],
  ['x-gzip', gzip],
  [
    'deflate',
    {
      pack: (bytes) => zlib.deflateSync(bytes),
      // Some servers leave out the zlib wrapper, whose first byte names method 8.
      unpack: (bytes) => ((bytes[0]! & 15) === 8 ? zlib.inflateSync : zlib.inflateRawSync)(bytes, lenient),
    },
  ],
  [
    'br',
    {
      pack: (bytes) =>
        zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } }),
      unpack: (bytes) =>
        zlib.brotliDecompressSync(bytes, {
          finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
          maxOutputLength,
        }),
    },
  ],
  [
    'zstd',
    zstdCompressSync && {
      pack: (bytes) => zstdCompressSync(bytes),
      unpack: (bytes) => zstdDecompressSync!(bytes, { maxOutputLength }),
    },
  ],
  // Compressions that Node cannot undo. They are listed so that such a body is not taken for a plain one.
  ['compress', undefined],
  ['dcb', undefined],
  ['dcz', undefined],
])

/** The compressions that `content-encoding` names. Servers also put `identity` or `utf-8` there. */
export function codingsOf(headers: HeaderList): string[] {
  const names = headerValue(headers, 'content-encoding')?.toLowerCase().split(',') ?? []
  return names.map((name) => name.trim()).filter((name) => codecs.has(name))
}

export function canCompress(codings: string[]): boolean {
  return codings.every((name) => codecs.get(name))
}

export function compress(bytes: Buffer, codings: string[]): Buffer {
  return codings.reduce((body, name) => codecFor(name).pack(body), bytes)
}

export function decompress(bytes: Buffer, codings: string[]): Buffer {
  if (!bytes.length) return bytes
  return codings.reduceRight((body, name) => codecFor(name).unpack(body), bytes)
}

/** For bodies that are only looked at: one that is not what its label says stays as it came. */
export function decompressIfPossible(bytes: Buffer, codings: string[]): Buffer {
  try {
    return decompress(bytes, codings)
  } catch {
    return bytes
  }
}

export function unpackedBody({ headers, body }: { headers: HeaderList; body: Buffer }): Buffer {
  return decompressIfPossible(body, codingsOf(headers))
}

function codecFor(name: string): Codec {
  const codec = codecs.get(name)
  if (!codec) throw new Error(`this version of Node has no codec for ${name}`)
  return codec
}

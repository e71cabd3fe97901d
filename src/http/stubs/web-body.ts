// Encodes bodies as `fetch` does. Node's `Response` would, but cannot read the `Blob` of a DOM such as jsdom.
import { isObject } from '../../host/values'
import { builtin } from '../network/realm'

const { randomUUID } = builtin('node:crypto')

type WebBody = Blob | FormData | URLSearchParams

/** Known by their methods, since those of happy-dom have no tag. */
export function webKindOf(value: unknown): 'blob' | 'form' | 'query' | undefined {
  if (!isObject(value)) return undefined
  const has = (method: string): boolean => typeof value[method] === 'function'
  if (has('getAll') && has('append') && Symbol.iterator in value) return has('sort') ? 'query' : 'form'
  return has('slice') && typeof value.size === 'number' && typeof value.type === 'string' ? 'blob' : undefined
}

export function isWebBody(body: unknown): body is WebBody {
  return webKindOf(body) !== undefined
}

/** The type is empty for a blob that has none. */
export function encodeWebBody(body: WebBody): { type: string; pieces: AsyncIterable<unknown> } {
  if (webKindOf(body) === 'query') {
    return { type: 'application/x-www-form-urlencoded;charset=UTF-8', pieces: read([String(body)]) }
  }
  if (webKindOf(body) === 'blob') return { type: (body as Blob).type, pieces: read([body as Blob]) }

  const boundary = `callbook-${randomUUID()}`
  const parts = [...(body as FormData)].flatMap((field) => [`--${boundary}\r\n`, ...partOf(...field), '\r\n'])
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    pieces: read([...parts, `--${boundary}--\r\n`]),
  }
}

const withCrlf = (text: string): string => text.replace(/\r\n?|\n/g, '\r\n')
const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`

function partOf(name: string, value: string | File): (string | Blob)[] {
  const disposition = `Content-Disposition: form-data; name=${quoted(withCrlf(name))}`
  if (typeof value === 'string') return [`${disposition}\r\n\r\n${withCrlf(value)}`]
  const type = value.type || 'application/octet-stream'
  return [`${disposition}; filename=${quoted(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value]
}

async function* read(parts: readonly (string | Blob)[]): AsyncGenerator<string | ArrayBuffer> {
  for (const part of parts) yield typeof part === 'string' ? part : await contentOf(part)
}

/** An older jsdom gives the content of a blob only to its `FileReader`. */
function contentOf(blob: Blob): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer()
  return new Promise((resolve) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result as ArrayBuffer)
    reader.readAsArrayBuffer(blob)
  })
}

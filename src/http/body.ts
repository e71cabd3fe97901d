import { builtin } from './network/realm'
import { grouped } from './network/wire'

const { isUtf8 } = builtin('node:buffer')

/** A file in a multipart form. */
export interface UploadedFile {
  filename: string
  type: string
  data: Buffer
}

/** The text of bytes that are text: valid UTF-8, without the control characters of binary formats. */
export function textOf(bytes: Buffer): string | undefined {
  if (!isUtf8(bytes)) return undefined
  const text = bytes.toString()
  // eslint-disable-next-line no-control-regex
  return /[\x00-\x08\x0e-\x1a]/.test(text) ? undefined : text
}

export function isJson(contentType: string): boolean {
  return /^[^;]*[/+]json\s*(;|$)/i.test(contentType)
}

export function isForm(contentType: string): boolean {
  return /^\s*(application\/x-www-form-urlencoded|multipart\/form-data)/i.test(contentType)
}

export function boundaryOf(contentType: string): string | undefined {
  const found = /^\s*multipart\/.*?;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType)
  return found?.[1] ?? found?.[2]
}

/** A body as plain data. What does not parse as its type says stays text, or bytes. */
export function parseBody(bytes: Buffer, contentType: string): unknown {
  if (!bytes.length) return undefined
  const boundary = boundaryOf(contentType)
  const fields = boundary !== undefined && isForm(contentType) && parseMultipart(bytes, boundary)
  if (fields) return fields

  const text = textOf(bytes)
  if (text === undefined || /^\s*application\/octet-stream/i.test(contentType)) return bytes
  if (isForm(contentType) && !/^\s*multipart/i.test(contentType)) return grouped(new URLSearchParams(text))
  if (!isJson(contentType)) return text
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch {
    return text
  }
}

// `Response#formData` would do, but it is async, and cassettes are indexed in a sync call.
function parseMultipart(bytes: Buffer, boundary: string): object | undefined {
  const [, ...parts] = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`)
  if (!parts.pop()?.startsWith('--')) return undefined

  const fields: [string, string | UploadedFile][] = []
  for (const part of parts) {
    const headEnd = part.indexOf('\r\n\r\n')
    const head = Buffer.from(part.slice(0, Math.max(headEnd, 0)), 'latin1').toString()
    const name = dispositionParameter(head, 'name')
    if (name === undefined) return undefined

    const data = Buffer.from(part.slice(headEnd + 4), 'latin1')
    const filename = dispositionParameter(head, 'filename')
    const type = /^content-type:\s*(.*)$/im.exec(head)?.[1] ?? 'text/plain'
    const isFile = filename !== undefined || !isUtf8(data)
    fields.push([name, isFile ? { filename: filename ?? '', type, data } : data.toString()])
  }
  return grouped(fields)
}

function dispositionParameter(head: string, key: string): string | undefined {
  const found = new RegExp(`^content-disposition:.*?;\\s*${key}=(?:"([^"]*)"|([^;\\s]+))`, 'im').exec(head)
  return (found?.[1] ?? found?.[2])?.replace(/%(22|0D|0A)/g, decodeURIComponent)
}

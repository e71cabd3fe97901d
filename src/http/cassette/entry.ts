// From recordings to HAR entries.
import { messageOf } from '../../report/errors'
import { textOf } from '../body'
import { codingsOf, decompress } from '../compression'
import { headerValue, type HeaderList } from '../network/wire'
import { credentialsIn } from './credentials'
import { splitUrl, validUrl } from './fields'
import type { HarEntry, NameValue } from './har'
import { hasOtherCharset, hide, hideRequest, requestMessage, unpacked, type Message } from './message'
import type { Recording } from './recording'
import { secretsOf, type Secrets } from './secrets'

type Named = [name: string, value: string]

// A client that signs each request has as many credentials as requests. Past these, each is sought in its own entry only.
const MAX_SHARED_CREDENTIALS = 64

export function toEntries(recordings: Recording[], redact: Named[]): HarEntry[] {
  const own = recordings.map(({ request, head }) =>
    credentialsIn([...request.headers, ...(head?.headers ?? [])]),
  )
  const shared = distinct([...redact, ...own.flat()]).slice(0, redact.length + MAX_SHARED_CREDENTIALS)
  const sharedSecrets = secretsOf(shared)

  return recordings.map((recording, index) => {
    const all = distinct([...shared, ...own[index]!])
    const secrets = all.length > shared.length ? secretsOf(all) : sharedSecrets
    try {
      return toEntry(recording, secrets)
    } catch (error) {
      const { method, url } = recording.request
      const cause = `a body of ${method} ${secrets.hide(url.href)} could not be unpacked to look for secrets`
      throw new Error(`${cause} (${messageOf(error)})`, { cause: error })
    }
  })
}

function distinct(secrets: Named[]): Named[] {
  const seen = new Set<string>()
  return secrets.filter(([, value]) => !seen.has(value) && seen.add(value))
}

const UNMEASURED = { headersSize: -1, bodySize: -1 }

function toEntry(
  { request: sent, startedAt, test, head, chunks, end }: Recording,
  secrets: Secrets,
): HarEntry {
  decompress(sent.body, codingsOf(sent.headers))
  const request = hideRequest(requestMessage(sent), secrets)
  const response = hide(unpacked({ headers: head?.headers ?? [], body: Buffer.concat(chunks) }), secrets)
  const { encoding: _encoding, ...postData } = contentOf(request)
  const notes = {
    test: test && secrets.hide(test),
    abandoned: end === undefined || end === 'abandoned' ? (true as const) : undefined,
    failure: typeof end === 'object' ? { ...end, message: secrets.hide(end.message) } : undefined,
  }

  // Times are left at 0, since they would differ in every recording.
  const entry = {
    startedDateTime: startedAt,
    time: 0,
    request: {
      method: request.method,
      url: validUrl(request.url),
      httpVersion: 'HTTP/1.1',
      cookies: [],
      headers: toNameValues(request.headers),
      queryString: toNameValues([...new URLSearchParams(splitUrl(request.url).query)]),
      postData: request.body.length ? { ...postData, _encoding } : undefined,
      ...UNMEASURED,
    },
    response: {
      status: head?.status ?? 0,
      statusText: secrets.hide(head?.statusText ?? ''),
      httpVersion: 'HTTP/1.1',
      cookies: [],
      headers: toNameValues(response.headers),
      content: { size: response.body.length, ...contentOf(response) },
      redirectURL: headerValue(response.headers, 'location') ?? '',
      ...UNMEASURED,
    },
    cache: {},
    timings: { send: 0, wait: 0, receive: 0 },
    _callbook: Object.values(notes).some(Boolean) ? notes : undefined,
  }
  return entry
}

function toNameValues(pairs: HeaderList): NameValue[] {
  return pairs.map(([name, value]) => ({ name, value }))
}

function contentOf({ headers, body }: Message): { mimeType: string; text: string; encoding?: string } {
  const mimeType = headerValue(headers, 'content-type') ?? ''
  const text = textOf(body)
  const isReadable = text !== undefined && (text.length === body.length || !hasOtherCharset(mimeType))
  return isReadable ? { mimeType, text } : { mimeType, text: body.toString('base64'), encoding: 'base64' }
}

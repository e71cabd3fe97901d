// Plants a secret in random places under random encodings, and searches the file for it. The search shares no code
// with the product: it knows what was planted, and looks for the middle of it.
import { brotliCompressSync, gunzipSync, gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { scope } from 'callbook'
import { stubRequest, type CassetteOptions } from 'callbook/http'
import { schemaErrors, useTape } from '../support/cassettes'
import { json, viaHttp } from '../support/clients'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

const base64 = (text: string) => Buffer.from(text).toString('base64')
const unit = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

const encodings: Record<string, (text: string) => string> = {
  url: (text) => `a=${encodeURIComponent(text)}`,
  lowerCaseUrl: (text) => encodeURIComponent(text).replace(/%../g, (code) => code.toLowerCase()),
  form: (text) => String(new URLSearchParams({ a: text })),
  json: (text) => JSON.stringify({ a: text }),
  slashedJson: (text) => JSON.stringify(text).replaceAll('/', '\\/'),
  asciiJson: (text) => `"${text.replace(/[^\w ]/g, unit)}"`,
  html: (text) => `<p>${text.replace(/[&<>"'+]/g, (character) => `&#${character.charCodeAt(0)};`)}</p>`,
  base64,
  shiftedBase64: (text) => base64(`a${text}z`),
  base64url: (text) => Buffer.from(`ab${text}`).toString('base64url'),
  wrappedBase64: (text) => base64(text).replace(/.{20}/g, '$&\r\n'),
}

/** Takes off whatever comes off, again and again, and tells whether `core` ever shows. */
function shows(core: string, text: string, depth = 5, seen = new Map<string, number>()): boolean {
  if (text.includes(core)) return true
  if (!depth || (seen.get(text) ?? 0) >= depth) return false
  seen.set(text, depth)
  const character = (radix: number) => (_: string, code: string) => String.fromCharCode(parseInt(code, radix))
  const runs = text.replaceAll('\r\n', '').match(/[\w+/-]{14,}/g) ?? []
  const bodies = runs.flatMap((run) => [0, 1, 2, 3].map((skip) => Buffer.from(run.slice(skip), 'base64')))
  return [
    text.replace(/%([\da-f]{2})/gi, character(16)),
    text.replace(/\\(u[\da-f]{4}|["\\/rn])/g, (escape) => JSON.parse(`"${escape}"`)),
    text.replace(/&#(\d+);/g, character(10)),
    text.replaceAll('\0', ''),
    ...bodies.map((body) => gunzipped(body).toString('latin1')),
  ].some((next) => shows(core, next, depth - 1, seen))
}

function gunzipped(body: Buffer): Buffer {
  return body.toString('hex', 0, 3) === '1f8b08' ? gunzipSync(body) : body
}

const stringsIn = (value: unknown): string[] =>
  value && typeof value === 'object' ? Object.values(value).flatMap(stringsIn) : [String(value)]

const answering = (headers: Record<string, string>, body: string | Buffer = '') => {
  server.handle = (_, response) => void response.writeHead(200, headers).end(body)
  return viaHttp(server.url)
}

const places: Record<string, (text: string) => Promise<unknown>> = {
  path: (text) => viaHttp(`${server.url}/v1/${encodeURIComponent(text)}/x`),
  query: (text) => viaHttp(`${server.url}/?${new URLSearchParams({ q: text })}`),
  requestHeader: (text) => viaHttp(server.url, { headers: { 'x-note': encodeURIComponent(text) } }),
  requestBody: (text) => viaHttp(server.url, json({ deep: [{ text }] })),
  location: (text) => answering({ location: `/next?${encodeURIComponent(text)}` }),
  body: (text) => answering({}, text),
  binary: (text) => answering({}, Buffer.concat([Buffer.from([0, 255]), Buffer.from(text)])),
  utf16: (text) => answering({}, Buffer.from(text, 'utf16le')),
  gzipWithChecksum: (text) => answering({ 'content-encoding': 'gzip', 'x-checksum': '1' }, gzipSync(text)),
  brotli: (text) => answering({ 'content-encoding': 'br' }, brotliCompressSync(text)),
  gzipFile: (text) => answering({}, gzipSync(text)),
}

const carrying = (headers: Record<string, string>) => viaHttp(`${server.url}/me`, { headers })

/** How the cassette gets to know that it is a secret. */
const tellings: Record<string, (secret: string) => [CassetteOptions, (() => Promise<unknown>)?]> = {
  listed: (secret) => [{ redact: { KEY: secret } }],
  field: (pin) => [{ redactFields: ['pin'] }, () => viaHttp(`${server.url}/pin`, json({ user: { pin } }))],
  basic: (secret) => [{}, () => carrying({ authorization: `Basic ${base64(`kim:${secret}`)}` })],
  cookie: (secret) => [{}, () => carrying({ cookie: `a=1; sid=${encodeURIComponent(secret)}` })],
  stubbed: (secret) => [
    {},
    () =>
      scope(() => {
        stubRequest('GET', `${server.url}/me`).replies(200)
        return carrying({ authorization: `OAuth oauth_token="${encodeURIComponent(secret)}"` })
      }),
  ],
}

const keyOf = (table: object) => fc.constantFrom(...Object.keys(table))
const edge = fc.string({ unit: fc.constantFrom(...'aZ09 +/=&?#%"\'\\<>:;@~._-é€😀'), maxLength: 6 })

test('a planted secret never reaches the file, and the cassette still replays', async () => {
  const planting = fc.record({
    parts: fc.tuple(edge, fc.stringMatching(/^[g-z]{12}$/), edge),
    layers: fc.array(keyOf(encodings), { maxLength: 3 }),
    place: keyOf(places),
    telling: keyOf(tellings),
    isKeptFromBefore: fc.boolean(),
  })
  await fc.assert(
    fc.asyncProperty(
      planting,
      async ({ parts: [head, core, tail], layers, place, telling, isKeptFromBefore }) => {
        const secret = `k${head}${core}${tail}9`
        const plant = () => places[place]!(layers.reduce((text, name) => encodings[name]!(text), secret))
        const isInFile = () => stringsIn(tape.entries()).some((text) => shows(core, text))
        const [options, tell] = tellings[telling]!(secret)

        // Left alone, it is found. Otherwise not finding it would prove nothing.
        await tape.record(plant)
        expect(isInFile()).toBe(true)

        await tape.run({ mode: isKeptFromBefore ? 'append' : 'record', ...options }, async () => {
          if (!isKeptFromBefore) await plant()
          server.handle = (_, response) => void response.end()
          await (tell?.() ?? viaHttp(`${server.url}/other`))
        })
        expect(isInFile()).toBe(false)
        expect(schemaErrors(tape.text())).toEqual([])

        const hits = server.hits.length
        await tape.replay(plant, options)
        expect(server.hits).toHaveLength(hits)
      },
    ),
    { seed: 20261221, numRuns: 120 },
  )
}, 120_000)

import { createHash } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import http from 'node:http'
import { gunzipSync, gzipSync } from 'node:zlib'
import { schemaErrors, useTape } from '../support/cassettes'
import { viaFetch } from '../support/clients'
import { failureOf, rejectionOf } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

const TEXT = 'hello hush-1234 '.repeat(200)
// Not the level that a replay would compress with.
const packed = gzipSync(TEXT, { level: 1 })
const sum = (algorithm: string, bytes: Buffer | string, as: 'hex' | 'base64' = 'base64') =>
  createHash(algorithm).update(bytes).digest(as)

const answer = (status: number, headers: http.OutgoingHttpHeaders, body: Buffer | string) =>
  (server.handle = (_, response) => void response.writeHead(status, headers).end(body))

/** The response with its bytes as they came. */
const raw = (headers = {}, path = '/') =>
  new Promise<http.IncomingMessage>((resolve, reject) =>
    http.get(server.url + path, { headers }, resolve).on('error', reject),
  ).then(async (response) => {
    const body = Buffer.concat(await response.toArray())
    return { body, headers: response.headers, trailers: response.trailers }
  })

const edit = (change: (entry: any) => void) => {
  const har = JSON.parse(tape.text())
  change(har.log.entries[0])
  writeFileSync(tape.path, JSON.stringify(har))
}

describe('a compressed body', () => {
  const withChecksum = () =>
    answer(200, { 'content-encoding': 'gzip', 'content-md5': sum('md5', packed) }, packed)

  test.each([
    { 'content-md5': sum('md5', packed) },
    { 'x-amz-checksum-sha256': sum('sha256', packed) },
    { etag: `"${sum('md5', packed, 'hex')}"` },
    { 'accept-ranges': 'bytes' },
    { 'content-range': `bytes 0-${packed.length - 1}/${packed.length}` },
  ])('with %j replays byte for byte, and is still readable in the file', async (headers) => {
    answer('content-range' in headers ? 206 : 200, { 'content-encoding': 'gzip', ...headers }, packed)
    const options = { redact: { KEY: 'not-in-there' } }
    await tape.record(raw, options)
    await tape.run({ mode: 'append', ...options }, () => raw({}, '/new'))
    expect(await tape.replay(raw)).toMatchObject({ body: packed, headers })
    expect([tape.entries()[0].response.content.text, schemaErrors(tape.text())]).toEqual([TEXT, []])
  })

  test('is stored only once when nothing depends on its bytes', async () => {
    answer(200, { 'content-encoding': 'gzip', etag: 'W/"1"', 'accept-ranges': 'none' }, packed)
    await tape.record(raw)
    expect(tape.text()).not.toContain('_compressed')
  })

  test.each<[string, () => Promise<unknown>, string]>([
    [
      'a secret was hidden in it',
      () => tape.record(raw, { redact: { KEY: 'hush-1234' } }),
      TEXT.replaceAll('hush-1234', '__REDACTED_KEY__'),
    ],
    [
      'a secret was hidden in it later',
      async () => {
        await tape.record(raw)
        await tape.run({ mode: 'append', redact: { KEY: 'hush-1234' } }, () => raw({}, '/new'))
      },
      TEXT.replaceAll('hush-1234', '__REDACTED_KEY__'),
    ],
    [
      'the file has only its text, as older files do',
      () => tape.record(raw).then(() => edit(({ response }) => delete response.content._compressed)),
      TEXT,
    ],
  ])('gets a checksum that fits when %s', async (_, record, text) => {
    withChecksum()
    await record()
    expect(tape.text()).not.toContain('_compressed')
    const { body, headers } = await tape.replay(raw)
    expect([gunzipSync(body).toString(), headers['content-md5']]).toEqual([text, sum('md5', body)])
  })

  test('replays its text if that was edited', async () => {
    withChecksum()
    await tape.record(raw)
    edit(({ response }) => (response.content.text = 'edited'))
    const { body, headers } = await tape.replay(raw)
    expect([gunzipSync(body).toString(), headers['content-md5']]).toEqual(['edited', sum('md5', body)])
  })

  test('is not kept as it came if its gzip header names a secret', async () => {
    const named = Buffer.concat([packed.subarray(0, 10), Buffer.from('name-5678\0'), packed.subarray(10)])
    named[3] = 8
    answer(200, { 'content-encoding': 'gzip', 'content-md5': sum('md5', named) }, named)
    await tape.record(raw, { redact: { KEY: 'name-5678' } })
    expect(tape.text()).not.toContain('_compressed')
  })

  test('keeps a checksum that is of its content', async () => {
    const headers = { 'content-encoding': 'gzip', digest: `sha-256=${sum('sha256', TEXT)}` }
    answer(200, headers, packed)
    await tape.record(raw)
    edit(({ response }) => delete response.content._compressed)
    expect((await tape.replay(raw)).headers).toMatchObject(headers)
  })
})

// The CRCs are the published check values, which are those of "123456789".
test.each([
  ['x-amz-checksum-crc32', 'AAAAAA==', 'y/Q5Jg=='],
  ['x-amz-checksum-crc32c', 'AAAAAA==', '4waSgw=='],
  ['x-amz-checksum-crc64nvme', 'AAAAAAAAAAA=', 'rosUhgp5mIg='],
  ['x-amz-checksum-crc32', 'AAAAAA==-3', 'AAAAAA==-3'],
  ['x-amz-crc32', '1', String(0xcbf43926)],
  ['content-md5', sum('md5', '', 'hex'), sum('md5', '123456789', 'hex')],
  ['x-goog-hash', 'crc32c=AAAAAA==, other=AA==', 'crc32c=4waSgw==, other=AA=='],
  ['content-digest', `sha-512=:${sum('sha512', '')}:`, `sha-512=:${sum('sha512', '123456789')}:`],
])('%s: %s follows a body whose secret has changed', async (name, recorded, replayed) => {
  answer(200, { [name]: recorded }, 'hush-1234')
  await tape.record(raw, { redact: { KEY: 'hush-1234' } })
  expect((await tape.replay(raw, { redact: { KEY: '123456789' } })).headers[name]).toBe(replayed)
})

test('a checksum that was wrong stays wrong', async () => {
  answer(200, { 'content-md5': sum('md5', 'whole') }, 'corrupt')
  await tape.record(raw)
  expect((await tape.replay(raw)).headers['content-md5']).toBe(sum('md5', 'whole'))
})

describe.each([0, 12])('a range of a compressed body from byte %d', (start) => {
  const range = packed.subarray(start, 40)
  const headers = { 'content-encoding': 'gzip', 'content-range': `bytes ${start}-39/${packed.length}` }
  beforeEach(() => void answer(206, headers, range))

  test('replays with the same bytes', async () => {
    await tape.record(raw)
    expect(await tape.replay(raw)).toMatchObject({ body: range, headers })
    expect(schemaErrors(tape.text())).toEqual([])
  })

  test.each([
    ['a listed secret', { redact: { KEY: 'hush-1234' } }, {}],
    ['a listed field', { redactFields: ['sig'] }, {}],
    ['a credential', {}, { authorization: 'Bearer hush-1234' }],
  ])('is not written when there is %s to search for', async (_, options, sent) => {
    const message = await failureOf(() => tape.record(() => raw(sent), options))
    expect(message).toContain('could not be unpacked to look for secrets (it is a range of a compressed body')
    expect(tape.exists()).toBe(false)
  })

  test('is not kept by a later write that has a secret to search for', async () => {
    await tape.record(raw)
    const before = tape.text()
    answer(200, {}, '')
    const append = () => tape.run({ mode: 'append', redact: { KEY: 'hush-1234' } }, () => raw({}, '/new'))
    expect([await failureOf(append), tape.text()]).toEqual([expect.stringContaining('it is a range'), before])
  })
})

test('trailers replay, without their secrets', async () => {
  server.handle = (_, response) => {
    response.write('a')
    response.addTrailers({ 'x-sum': '1', 'x-note': 'hush-1234', 'x-auth-token': 'hush' })
    response.end()
  }
  await tape.record(raw, { redact: { KEY: 'hush-1234' } })
  expect([tape.text().includes('hush'), schemaErrors(tape.text())]).toEqual([false, []])
  expect((await tape.replay(raw, { redact: { KEY: 'other' } })).trailers).toEqual({
    'x-sum': '1',
    'x-note': 'other',
    'x-auth-token': '__REDACTED_x-auth-token__',
  })
})

test('a network error keeps its name', async () => {
  server.handle = (_, response) => void response.socket!.end()
  const cause = async () => {
    const { name, code, message } = (await rejectionOf(viaFetch(server.url))).cause
    return { name, code, message }
  }
  const recorded = await tape.record(cause)
  expect([recorded.name, await tape.replay(cause)]).toEqual(['SocketError', recorded])
})

describe('an export without text', () => {
  const exported = (response: object) => {
    const entry = { request: { method: 'GET', url: server.url }, response: { status: 200, ...response } }
    writeFileSync(tape.path, JSON.stringify({ log: { entries: [entry] } }))
    return tape.replay(() => viaFetch(server.url))
  }

  test.each([{ size: -1 }, {}])(
    'with the content %j and a bodySize had its body left out',
    async (content) => {
      expect(await failureOf(() => exported({ content, bodySize: 8710 }))).toContain('its body was left out')
    },
  )

  test.each([
    { content: { size: 0 }, bodySize: 310 },
    { content: { size: -1 }, bodySize: -1 },
    { content: { size: -1 }, bodySize: 310, headers: [{ name: 'Content-Length', value: '0' }] },
  ])('is empty when it has %j', async (response) => {
    expect(await exported(response)).toMatchObject({ status: 200, text: '' })
  })
})

test('an empty body that names an encoding stays empty', async () => {
  answer(200, { 'content-encoding': 'gzip', 'content-length': 0 }, '')
  const length = async () => (await viaFetch(server.url)).headers['content-length']
  expect([await tape.record(length), await tape.replay(length)]).toEqual(['0', '0'])
})

import fs from 'node:fs'
import http from 'node:http'
import { join } from 'node:path'
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import axios from 'axios'
import * as undici from 'undici'
import { configure, scope, stub, stubEnv } from 'callbook'
import { blockNetwork, stubRequest, useCassette } from 'callbook/http'
import { schemaErrors, useTape } from '../support/cassettes'
import { clients, json, viaFetch, viaHttp, viaHttps, type Client } from '../support/clients'
import { failureOf, isPending, pause, rejectionOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const secure = useServer({ tls: true })
const tape = useTape()
const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))
const get = async (path = '/') => (await viaFetch(server.url + path)).text
const counting = () => (server.handle = (_, response) => void response.end(`hit ${server.hits.length}`))

describe.each(clients)('what %s records replays to every client:', (_, recorder) => {
  async function roundTrip(check: (send: Client) => Promise<void>) {
    await tape.record(() => check(recorder))
    expect(schemaErrors(tape.text())).toEqual([])
    for (const [, player] of clients) await tape.replay(() => check(player))
    expect(server.hits).toHaveLength(1)
  }

  test('JSON, with its status and repeated headers', async () => {
    server.handle = (_, response) => void response.writeHead(201, ['X-Tag', 'a', 'X-Tag', 'b']).end('{"é":1}')
    await roundTrip(async (send) => {
      const { status, headers, text } = await send(`${server.url}/a|b?f[x]=%`, json({ n: 1 }))
      expect([status, [headers['x-tag']].flat().join(', '), text]).toEqual([201, 'a, b', '{"é":1}'])
    })
  })

  test('bytes, both ways', async () => {
    server.handle = ({ body }, response) => void response.end(body)
    const sent = { method: 'PUT', headers: { 'content-type': 'image/png' }, body: everyByte }
    await roundTrip(async (send) => expect((await send(server.url, sent)).body.equals(everyByte)).toBe(true))
  })

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['deflate', deflateSync],
  ])('a %s body, readable in the file', async (coding, pack) => {
    const packed = pack('in plain words')
    server.handle = (_, response) =>
      void response
        .writeHead(200, { 'content-encoding': coding, 'content-length': packed.length })
        .end(packed)
    await roundTrip(async (send) => expect((await send(server.url)).text).toBe('in plain words'))
    expect(tape.entries()[0].response.content.text).toBe('in plain words')
  })

  test.each([
    ['GET', 204, {}],
    ['GET', 304, { etag: '"1"' }],
    ['GET', 302, { location: '/new' }],
    ['HEAD', 200, { 'content-length': '1234' }],
  ])('%s answered by %d without a body', async (method, status, headers) => {
    server.handle = (_, response) => void response.writeHead(status, headers).end()
    await roundTrip(async (send) =>
      expect(await send(server.url, { method })).toMatchObject({ status, headers, text: '' }),
    )
  })

  test('a body that ends with the connection', async () => {
    server.handle = (_, response) => void response.socket!.end('HTTP/1.0 200 OK\r\n\r\nto the end')
    await roundTrip(async (send) => expect((await send(server.url)).text).toBe('to the end'))
  })

  test('a connection that breaks before the response', async () => {
    server.handle = (_, response) => void response.socket!.resetAndDestroy()
    await roundTrip(async (send) => {
      const error = await rejectionOf(send(server.url))
      expect(error.code ?? error.cause.code).toBe('ECONNRESET')
    })
  })

  test('a connection that breaks during the body', async () => {
    server.handle = (_, response) =>
      void response.write('half', () => pause(5).then(() => response.destroy()))
    await roundTrip(async (send) => void (await rejectionOf(send(server.url))))
    expect(tape.entries()[0]).toMatchObject({
      response: { content: { text: 'half' } },
      _callbook: { failure: {} },
    })
  })

  test('a request that the client gave up on', async () => {
    await roundTrip(async (send) => {
      const controller = new AbortController()
      const arrived = server.hits.length ? pause(5) : new Promise((resolve) => (server.handle = resolve))
      const response = send(server.url, { signal: controller.signal })
      await arrived
      controller.abort()
      expect((await rejectionOf(response)).name).toMatch(/^(AbortError|CanceledError)$/)
    })
  })
})

describe('what is recorded', () => {
  test('https', async () => {
    await tape.record(() => viaHttps(secure.url, { ca: secure.ca }))
    expect((await tape.replay(() => viaFetch(secure.url))).text).toBe('real')
    expect(secure.hits).toHaveLength(1)
  })

  test('each hop of a redirect', async () => {
    server.handle = ({ url }, response) =>
      void (url === '/old' ? response.writeHead(301, { location: '/new' }) : response).end(url)
    const byFetch = async () => (await fetch(`${server.url}/old`)).text()
    const byAxios = async () => (await axios.get(`${server.url}/old`, { proxy: false })).data
    for (const recorder of [byFetch, byAxios]) {
      await tape.record(recorder)
      expect([await tape.replay(byFetch), await tape.replay(byAxios)]).toEqual(['/new', '/new'])
      expect((await tape.replay(() => viaHttp(`${server.url}/old`))).status).toBe(301)
    }
    expect(server.hits).toHaveLength(4)
  })

  test('a multipart form, whatever its boundary', async () => {
    const form = (bytes: Buffer) => {
      const data = new FormData()
      data.append('photo', new Blob([bytes as BlobPart], { type: 'image/png' }), 'me.png')
      return data
    }
    await tape.record(() => fetch(server.url, { method: 'POST', body: form(everyByte) }))
    expect(server.hits[0]!.body.includes(everyByte)).toBe(true)
    const first = tape.text()
    await tape.record(() => fetch(server.url, { method: 'POST', body: form(everyByte) }))
    expect(tape.text()).toBe(first)

    const post = (bytes: Buffer) => axios.post(server.url, form(bytes), { proxy: false })
    expect((await tape.replay(() => post(everyByte))).data).toBe('real')
    expect(await failureOf(() => tape.replay(() => post(Buffer.from('other'))))).toContain(
      'differs at body.photo.data',
    )
  })

  describe.each(['boundary', 'a', 'y'])('a multipart form with the hand-picked boundary "%s"', (boundary) => {
    const post = (chosen: string) =>
      fetch(server.url, {
        method: 'POST',
        headers: { 'content-type': `multipart/form-data; boundary=${chosen}`, 'x-note': 'a boundary' },
        body: `--${chosen}\r\nContent-Disposition: form-data; name="city"\r\n\r\nOslo\r\n--${chosen}--\r\n`,
      }).then((response) => response.text())

    test('keeps its headers whole, and matches another boundary', async () => {
      await tape.record(() => post(boundary))
      expect(tape.text()).toContain('"multipart/form-data; boundary=callbook-boundary"')
      expect(tape.text()).toContain('"a boundary"')
      expect(await tape.replay(() => post('0ther'))).toBe('real')
    })

    test('replays from an older cassette, whose content type has the fixed boundary in the wrong place', async () => {
      await tape.record(() => post(boundary))
      const damaged = `multipart/form-data; boundary=${boundary}`.replace(boundary, 'callbook-boundary')
      fs.writeFileSync(
        tape.path,
        tape.text().replaceAll('multipart/form-data; boundary=callbook-boundary', damaged),
      )
      expect(tape.text()).toContain(damaged)
      expect(await tape.replay(() => post(boundary))).toBe('real')
    })
  })

  test('compression for a client that accepts it, and none for one that does not, each with its length', async () => {
    const packed = gzipSync('words')
    server.handle = (_, response) =>
      void response
        .writeHead(200, { 'content-encoding': 'gzip', 'content-length': packed.length })
        .end(packed)
    await tape.record(get)
    const asking = (accept: string) =>
      tape.replay(() => viaHttp(server.url, { headers: { 'accept-encoding': accept } }))
    expect((await asking('br, gzip;q=0.5')).headers).toMatchObject({
      'content-encoding': 'gzip',
      'content-length': `${packed.length}`,
    })
    const { headers } = await asking('gzip;q=0')
    expect([headers['content-encoding'], headers['content-length']]).toEqual([undefined, '5'])
  })

  test('deflate without its wrapper', async () => {
    server.handle = (_, response) =>
      void response.writeHead(200, { 'content-encoding': 'deflate' }).end(deflateRawSync('raw'))
    await tape.record(get)
    expect(await tape.replay(get)).toBe('raw')
  })

  test('text in another charset, byte for byte', async () => {
    const headers = { 'content-type': 'text/plain; charset=iso-8859-1' }
    server.handle = (_, response) => void response.writeHead(200, headers).end(Buffer.from([0xc3, 0xa9]))
    await tape.record(get)
    expect(await tape.replay(() => viaHttp(server.url))).toMatchObject({
      headers,
      body: Buffer.from([0xc3, 0xa9]),
    })
  })

  test.each([
    ['fetch', () => fetch(server.url)],
    ['node:http', () => new Promise((resolve) => http.get(server.url, resolve))],
  ])('the whole of a long, slow body that %s never reads', async (_, start) => {
    server.handle = (_, response) =>
      void response.write('x'.repeat(500_000), () => pause().then(() => response.end('!')))
    await tape.record(start)
    expect(tape.entries()[0].response.content.size).toBe(500_001)
  })

  test('as much as there is of a response that never ends', async () => {
    server.handle = (_, response) => void response.write('first')
    const open = async () => (await fetch(server.url)).body!.getReader()
    await (await tape.record(open)).cancel()
    await tape.replay(async () => {
      const reader = await open()
      expect(Buffer.from((await reader.read()).value!).toString()).toBe('first')
      expect(await isPending(reader.read())).toBe(true)
    })
  }, 15_000)

  test('a node:http response that the client destroys, as far as it got', async () => {
    server.handle = (_, response) => void response.write('first')
    await tape.record(
      () =>
        new Promise((resolve) =>
          http.get(server.url, (response) => response.once('data', () => resolve(response.destroy()))),
        ),
    )
    expect(tape.entries()[0]).toMatchObject({
      response: { content: { text: 'first' } },
      _callbook: { abandoned: true },
    })
  })

  test.each([
    [
      'node:http',
      () =>
        new Promise<any>((resolve, reject) =>
          http
            .get(server.url, { headers: { connection: 'upgrade', upgrade: 'echo' } })
            .on('upgrade', (_, socket) => resolve(socket))
            .on('error', reject),
        ),
    ],
    ['undici', async () => (await undici.upgrade(server.url, { protocol: 'echo' })).socket],
  ])('an upgrade by %s goes through, but does not replay', async (_, upgrade) => {
    await tape.record(async () => (await upgrade()).destroy())
    expect(await failureOf(() => tape.replay(upgrade))).toContain('switches protocols')
  })

  test.each([
    ['completes', () => {}, { response: { status: 200, content: { text: 'real' } } }],
    ['aborts', (controller: any) => controller.abort(new Error('no')), { _callbook: { abandoned: true } }],
  ])('what a handler of undici 7 sees when it %s', async (_, onHead, entry) => {
    // Stands in for the newer dispatcher, which would drive the handler like this.
    const newer = {
      dispatch(_: unknown, handler: any) {
        const controller = {
          aborted: false,
          paused: false,
          pause: () => (controller.paused = true),
          resume: () => (controller.paused = false),
          abort: () => (controller.aborted = true),
        }
        handler.onResponseStart(controller, 103, {})
        handler.onResponseStart(controller, 200, { 'x-tag': ['a', 'b'] }, 'OK')
        if (controller.aborted) return handler.onResponseError(controller, new Error('no'))
        for (const piece of ['re', 'al'])
          if (!controller.paused) handler.onResponseData(controller, Buffer.from(piece))
        handler.onResponseEnd(controller, {})
      },
    }
    const before = undici.getGlobalDispatcher()
    undici.setGlobalDispatcher(newer as any)
    await tape
      .record(
        () =>
          new Promise((resolve) =>
            undici.getGlobalDispatcher().dispatch({ origin: server.url, path: '/', method: 'GET' }, {
              onRequestStart() {},
              onResponseStart: (controller: any, status: number) => status === 200 && onHead(controller),
              onResponseData: (controller: any) => controller.pause(),
              onResponseEnd: resolve,
              onResponseError: resolve,
            } as any),
          ),
      )
      .finally(() => undici.setGlobalDispatcher(before))
    expect(tape.entries()).toMatchObject([entry])
  })

  test('not what a stub answers', async () => {
    await tape.record(async () => {
      stubRequest('GET', `${server.url}/stubbed`).replies(200, 'stub')
      expect([await get('/stubbed'), await get('/other')]).toEqual(['stub', 'real'])
    })
    expect(tape.entries().map(({ request }) => request.url)).toEqual([`${server.url}/other`])
  })

  test('not loopback, unless asked', async () => {
    await scope(async () => {
      useCassette('tape', { dir: tape.dir })
      expect(await get()).toBe('real')
    })
    expect(tape.exists()).toBe(false)
    const message = await failureOf(() => {
      blockNetwork({ allow: [] })
      return tape.run({ loopback: false }, get)
    })
    expect(message).toContain('unless it has { loopback: true }')
  })
})

describe('modes', () => {
  beforeEach(() => void counting())

  test('once records when the file is missing, and then only replays', async () => {
    expect([await tape.run({}, get), await tape.run({}, get)]).toEqual(['hit 1', 'hit 1'])
    expect(await failureOf(() => tape.run({}, () => get('/new')))).toContain('is not in the cassette')
    expect(server.hits).toHaveLength(1)
  })

  test('once does not record in CI', async () => {
    stubEnv({ CI: 'true' })
    expect(await failureOf(() => tape.run({}, () => swallowed(get())))).toMatch(
      /tape\.har does not exist[^]*while CI is set/,
    )
    expect([server.hits, tape.exists()]).toEqual([[], false])
    stubEnv({ CI: 'false' })
    expect(await tape.run({}, get)).toBe('hit 1')
  })

  test('once leaves alone a file that another worker wrote meanwhile', async () => {
    await tape.run({}, async () => {
      await get()
      fs.writeFileSync(tape.path, '{"log":{"entries":[]}}')
    })
    expect(tape.entries()).toEqual([])
  })

  test('replay never records', async () => {
    expect(await failureOf(() => tape.replay(get))).toContain("The mode is 'replay'")
    expect([server.hits, tape.exists()]).toEqual([[], false])
  })

  test('record replaces the entries', async () => {
    await tape.record(() => get('/a'))
    await tape.record(() => get('/b'))
    expect(tape.entries().map(({ request }) => request.url)).toEqual([`${server.url}/b`])
    await tape.record(async () => {})
    expect(await failureOf(() => tape.replay(get))).toContain('The cassette has no entries.')
  })

  test('append replays what it has, and adds the rest', async () => {
    await tape.run({ mode: 'append' }, () => get('/a'))
    const three = async () => [await get('/a'), await get('/b'), await get('/a')]
    expect(await tape.run({ mode: 'append' }, three)).toEqual(['hit 1', 'hit 2', 'hit 3'])
    expect(await tape.replay(three)).toEqual(['hit 1', 'hit 2', 'hit 3'])
  })

  test.each(['once', 'record', 'append'] as const)(
    '%s writes no file when there was no request',
    async (mode) => {
      await tape.run({ mode }, async () => {})
      expect(fs.readdirSync(tape.dir)).toEqual([])
    },
  )

  test('configure sets defaults, which a call overrides', async () => {
    configure({ cassettes: { dir: tape.dir, loopback: true, mode: 'replay', matchOn: ['method'] } })
    await scope(() => (useCassette('tape', { mode: 'record' }), get('/a')))
    expect(await scope(() => (useCassette('tape'), get('/b')))).toBe('hit 1')
  })
})

describe('matching', () => {
  const post = async (data: unknown, path = '/') => (await viaFetch(server.url + path, json(data))).text
  beforeEach(() => void counting())

  test('repeats replay in order, and one more is a violation', async () => {
    await tape.record(async () => [await get('/a'), await get('/b'), await get('/a')])
    expect(await tape.replay(async () => [await get('/a'), await get('/a'), await get('/b')])).toEqual([
      'hit 1',
      'hit 3',
      'hit 2',
    ])
    const message = await failureOf(() =>
      tape.replay(async () => [await get('/a'), await get('/a'), await get('/a')]),
    )
    expect(message).toContain('It was recorded twice, and has been replayed as often.')
  })

  test('the order of query keys and JSON keys does not count', async () => {
    await tape.record(() => post({ a: 1, b: [2] }, '/?x=1&y=a%20b'))
    expect(await tape.replay(() => post({ b: [2], a: 1 }, '/?y=a+b&x=1'))).toBe('hit 1')
  })

  test.each([
    ['/orders?v=2', { n: 1, list: [], 'a.b': null }, 'query.v: expected "1", received "2"'],
    ['/order?v=1', { n: 1, list: [], 'a.b': null }, 'path: expected "/orders", received "/order"'],
    ['/orders?v=1', { n: '1', list: [], 'a.b': null }, 'body.n: expected 1, received "1"'],
    ['/orders?v=1', { n: 1, list: {}, 'a.b': null }, 'body.list: expected ["…"], received {'],
    ['/orders?v=1', { n: 1, list: [true], 'a.b': null }, 'body.list[0]: expected undefined, received true'],
    ['/orders?v=1', { n: 1, list: [] }, 'body["a.b"]: expected null, received undefined'],
  ])('a miss names the nearest entry and the field: %s %j', async (path, data, difference) => {
    await tape.record(async () => [
      await get('/users'),
      await post({ n: 1, list: [], 'a.b': null }, '/orders?v=1'),
    ])
    const message = await failureOf(() => tape.replay(() => swallowed(post(data, path))))
    expect(message).toContain(
      `The nearest is entry 2, POST ${server.url}/orders?v=1\nIt differs at ${difference}`,
    )
    expect(server.hits).toHaveLength(2)
  })

  test('a miss also shows a stub that came close', async () => {
    const message = await failureOf(() => {
      stubRequest('GET', `${server.url}/?page=1`).replies(200)
      return tape.replay(() => get('/?page=2'))
    })
    expect(message).toContain('query.page: expected "1", received "2"')
  })

  test('matchOn leaves parts out, and takes headers in', async () => {
    const inLanguage = async (language: string, at: number) =>
      (await viaFetch(`${server.url}/?at=${at}`, { headers: { 'accept-language': language } })).text
    await tape.record(async () => [await inLanguage('en', 1), await inLanguage('fr', 2)])
    const matchOn = ['method', 'path', 'header:Accept-Language'] as const
    expect(await tape.replay(() => inLanguage('fr', 9), { matchOn })).toBe('hit 2')
    expect(await failureOf(() => tape.replay(() => inLanguage('de', 1), { matchOn }))).toContain(
      'headers.accept-language',
    )
  })
})

describe('the file', () => {
  test('says which format it is in', async () => {
    await tape.record(get)
    expect(JSON.parse(tape.text()).log).toMatchObject({
      version: '1.2',
      creator: { name: 'callbook' },
      _callbook: { format: 1 },
    })
  })

  test('changes only where the server did when it is recorded again', async () => {
    let price = 'one'
    server.handle = ({ url }, response) => {
      const headers = {
        date: new Date(server.hits.length * 1000).toUTCString(),
        'x-request-id': server.hits.length,
      }
      response.writeHead(200, headers).end(url === '/price' ? price : 'same')
    }
    const three = async () => [await get('/a'), await get('/price'), await get('/a')]
    await tape.record(three)
    const before = tape.text()
    await tape.record(three)
    expect(tape.text()).toBe(before)

    price = 'two'
    await tape.record(three)
    const old = before.split('\n')
    const changed = tape
      .text()
      .split('\n')
      .filter((line, at) => line !== old[at])
    expect(changed.map((line) => /"(\w+)"/.exec(line)![1])).toEqual([
      'startedDateTime',
      'value',
      'value',
      'text',
    ])
  })

  test.each([
    ['an error', () => Promise.reject(new Error('wrong'))],
    ['an unmet expectation', async () => void stub<() => void>('never called').expects()],
  ])('is left alone by a test that fails with %s', async (_, fail) => {
    await tape.record(get)
    const before = tape.text()
    await failureOf(() => tape.record(() => get('/new').then(fail)))
    expect(tape.text()).toBe(before)
  })

  test('is written although the test has stubbed fs', async () => {
    await scope(async () => {
      for (const name of ['openSync', 'renameSync', 'mkdirSync'] as const)
        stub(fs, name).throws(new Error('stubbed'))
      await tape.record(get)
    })
    expect(fs.readdirSync(tape.dir)).toEqual(['tape.har'])
  })

  test('that cannot be written fails the test, by name', async () => {
    const message = await failureOf(() =>
      tape.record(async () => {
        await get()
        fs.mkdirSync(tape.path)
      }),
    )
    expect(message).toContain('tape.har was not written: E')
    expect(fs.readdirSync(tape.dir)).toEqual(['tape.har'])
  })

  test('is not written by a sync block that would have to wait', async () => {
    expect(() =>
      scope(() => {
        tape.use()
        void undici.request(server.url).then(({ body }) => body.dump())
      }),
    ).toThrow('has to wait')
    await pause()
    expect(tape.exists()).toBe(false)
  })

  test('has a request that nobody waited for', async () => {
    await tape.record(async () => void viaHttp(server.url, json({})))
    expect(tape.entries()[0].response.content.text).toBe('real')
  })

  describe.each([
    ['empty', ' \n', 'it is empty'],
    ['cut in a string', '{"log":{"entries":[{"request":{"url":"ht', 'it is cut short'],
    ['cut after a value', '{"log":{"entries":[]', 'it is cut short'],
    ['cut inside a character', Buffer.from('{"log":"é').subarray(0, -1), 'it is cut short'],
    ['mistyped', '{\n"log": {},,\n}', 'its JSON is broken at line 2'],
    ['in conflict', '{\n<<<<<<< ours\n}', 'it has the markers of a merge conflict'],
    ['YAML', 'http_interactions:\n- request:', 'it is not JSON'],
    ['other JSON', '{"calls":[]}', 'it is JSON but not a HAR file'],
    ['null', 'null', 'it is JSON but not a HAR file'],
    ['without a request', '{"log":{"entries":[null]}}', 'entry 1 has no request'],
    ['from a later version', '{"log":{"_callbook":{"format":2},"entries":[]}}', 'it is in cassette format 2'],
    ['a pointer', 'version https://git-lfs', 'it is a Git LFS pointer'],
    ['gzipped', gzipSync('{}'), 'it is compressed with gzip'],
    ['zipped', 'PK\x03\x04', 'it is a zip archive'],
    ['UTF-32', Buffer.from('fffe00007b000000', 'hex'), 'it is in UTF-32'],
    ['in a code page', Buffer.from('{\n"log":"café"}', 'latin1'), 'line 2 is neither UTF-8 nor UTF-16'],
  ])('that is %s', (_, content, cause) => {
    test('is named with the cause, and overwritten only by record', async () => {
      fs.writeFileSync(tape.path, content)
      for (const mode of ['once', 'replay', 'append'] as const) {
        expect(await failureOf(() => tape.run({ mode }, get))).toContain(`tape.har cannot be read: ${cause}`)
      }
      expect(fs.readFileSync(tape.path).equals(Buffer.from(content))).toBe(true)
      await tape.record(get)
      expect(tape.entries()).toHaveLength(1)
    })
  })

  test('that is a folder is refused', () => {
    fs.mkdirSync(tape.path)
    expect(() => tape.use()).toThrow('it is not a file')
  })

  test('that is over the limit is refused by its size alone', () => {
    fs.writeFileSync(tape.path, '')
    fs.truncateSync(tape.path, 256 * 1024 * 1024 + 1)
    expect(() => tape.use()).toThrow('it has 257 MB, and the limit is 256 MB')
  })

  test('that is a link is written through', async () => {
    await tape.record(get)
    fs.renameSync(tape.path, join(tape.dir, 'target.har'))
    fs.symlinkSync('target.har', tape.path)
    await tape.record(() => get('/new'))
    expect(fs.readFileSync(join(tape.dir, 'target.har'), 'utf8')).toContain('/new')
  })
})

test.each([
  [[''], 'the name must be a string that is not empty'],
  [['x', { mode: 'new' }], `"mode" must be one of 'once', 'replay', 'record', 'append'`],
  [['x', { matchOn: [] }], '"matchOn" must be a list of'],
  [['x', { matchOn: ['uri'] }], '"matchOn" must be a list of'],
  [[{ redactFields: 'password' }], '"redactFields" must be a list of field names'],
  [[{ ignoreFields: [''] }], '"ignoreFields" must be a list of field names'],
  [[{ ignoreFields: [/time/] }], '"ignoreFields" must be a list of field names'],
  [[{ redacts: {} }], 'Did you mean "redact"?'],
  [
    [{ redact: ['hunter2'] }],
    /"redact" must be an object of names and secrets, such as \{ API_KEY: process.env.API_KEY \}\.$/,
  ],
  [[{ redact: { 'my key': 'hunter2' } }], 'the name "my key" in "redact"'],
  [[{ redact: { PIN: 1234 } }], 'redact.PIN must be a string or undefined'],
  [[{ redact: { PIN: '12' } }], 'redact.PIN has fewer than 4 characters'],
])('useCassette refuses %j', (args, message) => {
  expect(() => (useCassette as any)(...args)).toThrow(message)
})

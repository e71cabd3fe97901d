import { brotliCompressSync, gunzipSync, gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { configure } from 'callbook'
import { schemaErrors, useTape } from '../support/cassettes'
import { json, viaFetch, viaHttp } from '../support/clients'
import { failureOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

/** Every text that a reader could get out of a cassette, by undoing its encodings in any order. */
function readings(text: string): string[] {
  const found = new Set<string>()
  const visit = (value: unknown): void => {
    if (value && typeof value === 'object') return Object.entries(value).flat().forEach(visit)
    if (typeof value !== 'string' || found.has(value)) return
    found.add(value)
    const bytes = () => Buffer.from(value, 'base64')
    const isBase64 = /^[\w+/-]{12,}=*$/.test(value)
    for (const decode of [
      () => JSON.parse(value),
      () => [...new URLSearchParams(value)],
      () => decodeURIComponent(value),
      () => isBase64 && bytes().toString(),
      () => isBase64 && gunzipSync(bytes()).toString(),
    ]) {
      try {
        visit(decode())
      } catch {
        // It is not in that encoding.
      }
    }
  }
  visit(text)
  return [...found]
}

const asciiJson = (text: string) =>
  JSON.stringify(text).replace(
    /[^\w "\\]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

const spellings: Record<string, (secret: string) => string> = {
  raw: (secret) => `key is ${secret}.`,
  url: (secret) => `key=${encodeURIComponent(secret)}`,
  lowerCaseUrl: (secret) => `key=${encodeURIComponent(secret).replace(/%../g, (code) => code.toLowerCase())}`,
  form: (secret) => String(new URLSearchParams({ key: secret })),
  urlInUrl: (secret) => `next=${encodeURIComponent(`/?key=${encodeURIComponent(secret)}`)}`,
  json: (secret) => JSON.stringify({ key: secret }),
  slashedJson: (secret) => JSON.stringify({ key: secret }).replaceAll('/', '\\/'),
  asciiJson,
  fullyEscaped: (secret) => Buffer.from(secret).toString('hex').replace(/../g, '%$&'),
  lowerCase: (secret) => secret.toLowerCase(),
  jsonInJson: (secret) => JSON.stringify({ payload: JSON.stringify({ key: secret }) }),
  base64: (secret) => Buffer.from(`user:${secret}`).toString('base64'),
}

const wrappings: Record<string, (text: string) => { headers: Record<string, string>; body: Buffer }> = {
  plain: (text) => ({ headers: {}, body: Buffer.from(text) }),
  gzip: (text) => ({ headers: { 'content-encoding': 'gzip' }, body: gzipSync(text) }),
  brotli: (text) => ({ headers: { 'content-encoding': 'br' }, body: brotliCompressSync(text) }),
  binary: (text) => ({ headers: {}, body: Buffer.concat([Buffer.from([0, 255, 1]), Buffer.from(text)]) }),
  gzipFile: (text) => ({ headers: { 'content-type': 'application/gzip' }, body: gzipSync(text) }),
}

test('a secret never reaches the disk, wherever and however it is spelt', async () => {
  const part = fc.string({
    unit: fc.constantFrom(...'aZ09 +/=&?#%"\'\\<>:;@$*()[]{}|^~._-éß€😀'),
    maxLength: 8,
  })
  // The core is in no encoder's way, so that finding it shows even a part of the secret.
  const secrets = fc
    .tuple(part, fc.stringMatching(/^[g-z]{10}$/), part)
    .map(([a, core, b]) => ({ secret: `k${a}${core}${b}9`, core }))
  const body = fc.record({
    spelling: fc.constantFrom(...Object.keys(spellings)),
    wrapping: fc.constantFrom(...Object.keys(wrappings)),
  })

  await fc.assert(
    fc.asyncProperty(
      secrets,
      body,
      body,
      fc.constantFrom(viaFetch, viaHttp),
      async ({ secret, core }, up, down, send) => {
        const encoded = encodeURIComponent(secret)
        const inHeaders = {
          'x-raw': Buffer.from(secret).toString('latin1'),
          'x-url': encoded,
          'x-json': asciiJson(secret),
        }
        const [sent, answered] = [up, down].map(({ spelling, wrapping }) =>
          wrappings[wrapping]!(spellings[spelling]!(secret)),
        )
        server.handle = (_, response) =>
          void response
            .writeHead(200, `OK ${encoded}`, { ...inHeaders, ...answered!.headers })
            .end(answered!.body)
        const exchange = () =>
          send(`${server.url}/v1/${encoded}/x?${new URLSearchParams({ key: secret })}`, {
            method: 'POST',
            headers: { ...inHeaders, ...sent!.headers },
            body: sent!.body,
          })
        const leaks = () => readings(tape.text()).filter((text) => text.includes(core))

        await tape.record(exchange)
        expect(readings(tape.text()).filter((text) => text.includes(secret)).length).toBeGreaterThan(3)

        await tape.record(exchange, { redact: { KEY: secret } })
        expect(leaks()).toEqual([])
        expect(schemaErrors(tape.text())).toEqual([])

        const hits = server.hits.length
        expect((await tape.replay(exchange, { redact: { KEY: secret } })).status).toBe(200)
        expect(server.hits).toHaveLength(hits)
      },
    ),
    { seed: 20261221, numRuns: 150 },
  )
}, 120_000)

describe('a token in the path, the query and the body', () => {
  const call = async (token: string | undefined, city = 'Oslo') => {
    const query = new URLSearchParams({ city, ...(token !== undefined && { token }) })
    return (
      await viaFetch(
        `${server.url}/latest/bot${encodeURIComponent(token!)}/sky?${query}`,
        json({ auth: { token }, note: `by ${token}.` }),
      )
    ).text
  }
  beforeEach(async () => {
    server.handle = (_, response) => void response.end('hello s3cret/+key')
    await tape.record(() => call('s3cret/+key'), { redact: { TOKEN: 's3cret/+key\n' } })
  })

  test('is absent from the file', () => {
    expect(tape.text()).not.toContain('s3cret')
    expect(tape.text()).toContain('__REDACTED_TOKEN__')
  })

  test.each(['another', 'with "quotes" & more', 'test', 'x'])(
    'matches another token, %j, which the response then has',
    async (token) => {
      expect(await tape.replay(() => call(token), { redact: { TOKEN: token } })).toBe(`hello ${token}`)
    },
  )

  test.each([
    [undefined, undefined],
    [undefined, 'a stand-in'],
    ['', ''],
  ])('matches when it is %j and the code sends %j', async (value, sent) => {
    expect(await tape.replay(() => call(sent), { redact: { TOKEN: value } })).toBe('hello __REDACTED_TOKEN__')
  })

  test('does not match when the code sends something other than the token', async () => {
    expect(await failureOf(() => tape.replay(() => call('wrong'), { redact: { TOKEN: 'right' } }))).toContain(
      'is not in the cassette',
    )
  })

  test('leaves the other fields to be matched, and stays out of the message', async () => {
    for (const token of [undefined, 'n3w-s3cret']) {
      const message = await failureOf(() =>
        tape.replay(() => swallowed(call(token, 'Rome')), { redact: { TOKEN: token } }),
      )
      expect(message).toContain('query.city: expected "Oslo", received "Rome"')
      expect(message).not.toContain('s3cret')
    }
  })
})

test('an unknown secret in a path stands for one segment only', async () => {
  await tape.record(() => viaFetch(`${server.url}/keys/abcd`), { redact: { KEY: 'abcd' } })
  expect(await failureOf(() => tape.replay(() => viaFetch(`${server.url}/keys/x/delete`)))).toContain(
    'differs at path',
  )
})

test('a secret that was a JSON number still matches', async () => {
  await tape.record(() => viaFetch(server.url, json({ pin: 987654, s: 'x' })), { redact: { PIN: '987654' } })
  expect((await tape.replay(() => viaFetch(server.url, json({ pin: null, s: 'x' })))).text).toBe('real')
})

test('a secret that is a whole URL leaves a valid cassette', async () => {
  const options = { redact: { HOOK: `${server.url}/hooks/T0K3N` } }
  await tape.record(() => viaFetch(options.redact.HOOK), options)
  expect([tape.text().includes('T0K3N'), schemaErrors(tape.text())]).toEqual([false, []])
  expect((await tape.replay(() => viaFetch(options.redact.HOOK), options)).text).toBe('real')
})

test.each([
  ['URL-encoded', (secret: string) => encodeURIComponent(secret)],
  ['JSON-escaped', (secret: string) => JSON.stringify(secret)],
  ['in HTML', (secret: string) => secret.replace('&', '&amp;').replace('"', '&quot;')],
  ['in base64', (secret: string) => Buffer.from(secret).toString('base64')],
  ['in UTF-16', (secret: string) => Buffer.from(secret, 'utf16le').toString()],
])('a secret that stood %s in a response comes back so', async (_, spell) => {
  server.handle = (_, response) => void response.end(spell('first&"secret'))
  await tape.record(() => viaFetch(server.url), { redact: { KEY: 'first&"secret' } })
  expect(tape.entries()[0].response.content.text).toContain('__REDACTED_KEY.')
  const { text } = await tape.replay(() => viaFetch(server.url), { redact: { KEY: 'other&"one' } })
  expect(text).toBe(spell('other&"one'))
})

test('configured secrets and a test’s own are all hidden, the longer first', async () => {
  configure({ cassettes: { redact: { SHORT: 'abcd', SAME: 'configured' } } })
  await tape.record(() => viaFetch(`${server.url}/abcd-efgh/abcd/configured`), {
    redact: { LONG: 'abcd-efgh', SAME: undefined },
  })
  expect(tape.entries()[0].request.url).toBe(
    `${server.url}/__REDACTED_LONG__/__REDACTED_SHORT__/__REDACTED_SAME__`,
  )
})

test('a secret as long as a private key is hidden', async () => {
  const key = Array.from({ length: 60 }, (_, line) => Buffer.alloc(48, line * 37).toString('base64')).join(
    '\n',
  )
  await tape.record(() => viaFetch(server.url, json({ key })), { redact: { PEM: key } })
  expect(tape.entries()[0].request.postData.text).toBe('{"key":"__REDACTED_PEM.json__"}')
})

test.each([
  ['compress', 'this version of Node has no codec for compress'],
  ['gzip', 'incorrect header check'],
])('a %s body that cannot be searched is not written', async (coding, cause) => {
  server.handle = (_, response) =>
    void response.writeHead(200, { 'content-encoding': coding }).end('opaque bytes')
  const message = await failureOf(() => tape.record(() => swallowed(viaHttp(server.url))))
  expect(message).toContain(`could not be unpacked to look for secrets (${cause})`)
  expect(tape.exists()).toBe(false)
})

describe('credential headers', () => {
  test.each([
    'Authorization',
    'Proxy-Authorization',
    'Cookie',
    'X-API-Key',
    'api_key',
    'X-Goog-Api-Key',
    'X-Auth-Token',
    'X-Amz-Security-Token',
    'Private-Token',
    'X-Client-Secret',
    'X-RapidAPI-Key',
    'Fastly-Key',
    'Circle-Token',
    'X-Postmark-Server-Token',
    'OK-Access-Passphrase',
    'clientSecret',
    'x-apisecret',
    'userpassword',
    'x-project-token',
    'accessKey',
    'X-Api-Key-2',
  ])('%s is blanked without being listed', async (name) => {
    await tape.record(() => viaHttp(server.url, { headers: { [name]: 'hush' } }))
    expect(server.hits[0]!.headers[name.toLowerCase()]).toBe('hush')
    expect(tape.text()).not.toContain('hush')
  })

  test('headers that only sound like them are kept', async () => {
    const headers = {
      'x-next-page-token': 'p2',
      'x-ms-continuation-token': 'c2',
      'idempotency-key': 'k1',
      'x-ratelimit-remaining-tokens': '9',
      'www-authenticate': 'Basic',
      'access-control-allow-credentials': 'true',
      'x-requires-auth': 'false',
      nextpagetoken: 'p3',
    }
    server.handle = (_, response) => void response.writeHead(200, headers).end()
    await tape.record(() => viaFetch(server.url))
    expect((await tape.replay(() => viaFetch(server.url))).headers).toMatchObject(headers)
  })

  test('set-cookie keeps its name and attributes, but not its value or its end', async () => {
    const expires = 'Expires=Thu, 01 Jan 1970 00:00:00 GMT'
    server.handle = (_, response) =>
      void response
        .writeHead(200, { 'set-cookie': [`sid=hush; ${expires}; Path=/`, `old=; ${expires}`, 'hush'] })
        .end()
    await tape.record(() => viaFetch(server.url))
    expect((await tape.replay(() => viaFetch(server.url))).headers['set-cookie']).toEqual([
      'sid=__REDACTED_cookie__; Path=/',
      `old=; ${expires}`,
      '__REDACTED_set-cookie__',
    ])
  })

  test('are hidden where the server repeats them, and a replay repeats the new ones', async () => {
    server.handle = ({ headers }, response) =>
      void response.end(`${headers.authorization} ${headers.cookie} user-12345`)
    const echo = (token: string) =>
      viaFetch(server.url, {
        headers: { authorization: `Bearer ${token}`, cookie: 'session=hush-1234; id=user-12345; a' },
      })
    await tape.record(() => echo('hush-token-1'))
    expect(tape.text()).not.toContain('hush')
    expect((await tape.replay(() => echo('new-token-2'))).text).toBe(
      'Bearer new-token-2 session=__REDACTED_cookie__; __REDACTED_cookie__; a user-12345',
    )
  })

  test('are hidden in the login that handed them out, and the replay still works', async () => {
    server.handle = ({ url }, response) => void response.end(url === '/login' ? 'hush-token-1' : 'welcome')
    const visit = async () => {
      const token = (await viaFetch(`${server.url}/login`)).text
      return (
        await viaFetch(`${server.url}/me?t=${token}`, { headers: { authorization: `Bearer ${token}` } })
      ).text
    }
    await tape.record(visit)
    expect(tape.text()).not.toContain('hush')
    expect(await tape.replay(visit)).toBe('welcome')
  })

  test('are hidden when every request has its own', async () => {
    server.handle = ({ headers }, response) => void response.end(headers.authorization)
    await tape.record(async () => {
      for (let n = 0; n < 70; n++)
        await viaFetch(server.url, { headers: { authorization: `hush-${n}-signed` } })
    })
    expect(tape.text()).not.toContain('hush')
  })
})

test('a secret that is listed later is hidden in the entries that a write keeps', async () => {
  const secret = 'hush-hüsh-1234'
  server.handle = (_, response) => void response.end(wrappings.binary!(secret).body)
  const send = () =>
    viaFetch(`${server.url}/?key=${encodeURIComponent(secret)}`, json({ secret, city: 'Århus' }))
  const recorded = await tape.record(send)
  const redact = { KEY: secret }
  await tape.run({ mode: 'append', redact }, () => viaFetch(`${server.url}/other`))
  expect(readings(tape.text()).filter((text) => text.includes('hush-h'))).toEqual([])
  expect(schemaErrors(tape.text())).toEqual([])
  expect((await tape.replay(send, { redact })).body).toEqual(recorded.body)
})

import { writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { scope } from 'callbook'
import { stubRequest, useCassette } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { json, viaFetch, type Sent } from '../support/clients'
import { failureOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()
const TOKEN = 'hush/9f8e7d6c+5b4a39281706'

const answer = (text: string) => (server.handle = (_, response) => void response.end(text))
const login = async () => (await viaFetch(`${server.url}/login`)).text
const ask = (headers: Record<string, string>, path = '/me') => viaFetch(server.url + path, { headers })
const bearer = (token: string) => ({ authorization: `Bearer ${token}` })
const basic = (pair: string) => ({ authorization: `Basic ${btoa(pair)}` })

beforeEach(() => void answer(TOKEN))

describe('the token that a login hands out is hidden there', () => {
  test.each<[string, (token: string) => Record<string, string>]>([
    ['a quoted parameter', (token) => ({ authorization: `Token token="${token}", email="a@b.test"` })],
    ['a bare parameter', (token) => ({ authorization: `GoogleLogin auth=${token}` })],
    [
      'an encoded parameter',
      (token) => ({ authorization: `OAuth oauth_token="${encodeURIComponent(token)}"` }),
    ],
    ['a parameter that is a known field', (token) => ({ authorization: `OAuth access_token="${token}"` })],
    ['a scheme with a dash', (token) => ({ authorization: `Zoho-oauthtoken ${token}` })],
    ['quotes', (token) => bearer(`"${token}"`)],
    ['a pair with an id', (token) => ({ authorization: `Key 17:${token}` })],
    ['the user of Basic', (token) => basic(`${token}:`)],
    ['the user of Basic, with a fixed word', (token) => basic(`${token}:X`)],
    ['the user of Basic, with any word', (token) => basic(`${token}:none`)],
    ['Basic without a colon', (token) => basic(token)],
    ['the password of Basic', (token) => basic(`kim:${token}`)],
    ['an encoded cookie', (token) => ({ cookie: `sid=${encodeURIComponent(token)}` })],
    ['a quoted cookie', (token) => ({ cookie: `sid="${token}"` })],
    ['a signed cookie', (token) => ({ cookie: `sid=${encodeURIComponent(`s:${token}.c2ln`)}` })],
    ['a cookie of any name', (token) => ({ cookie: `app=${encodeURIComponent(token)}` })],
    [
      'a cookie of JSON',
      (token) => ({ cookie: `auth=${encodeURIComponent(JSON.stringify({ access_token: token }))}` }),
    ],
  ])('when it is sent as %s, and the replay works', async (_, headers) => {
    const visit = async () => (await ask(headers(await login()))).status
    await tape.record(visit)
    expect(tape.text()).not.toContain('9f8e7d6c')
    expect(await tape.replay(visit)).toBe(200)
  })

  test('after many other credentials', async () => {
    await tape.record(async () => {
      for (let n = 0; n < 70; n++) await ask({ authorization: `Sig signature-${1000 + n}` })
      await ask(bearer(await login()))
    })
    expect(tape.text()).not.toContain('hush')
  })

  test.each([
    ['a stub', () => void stubRequest('GET', `${server.url}/me`).replies(200)],
    ['another cassette', () => useCassette('inner', { dir: tape.dir, loopback: true })],
  ])('when %s takes the request that carries it', async (_, take) => {
    await tape.record(async () => {
      const token = await login()
      await scope(() => (take(), ask(bearer(token))))
    })
    expect([tape.entries().length, tape.text().includes('hush')]).toEqual([1, false])
  })

  test.each([
    ['adds an entry', () => {}],
    ['adds nothing', () => void stubRequest('GET', `${server.url}/me`).replies(200)],
  ])('when it is first used in a later append that %s', async (_, prepare) => {
    await tape.record(login)
    expect(tape.text()).toContain('hush')
    await tape.run({ mode: 'append' }, async () => (prepare(), ask(bearer(await login()))))
    expect(tape.text()).not.toContain('hush')
  })
})

test('an append that learns nothing about the file does not write it', async () => {
  await tape.record(login)
  writeFileSync(tape.path, JSON.stringify(JSON.parse(tape.text())))
  const before = tape.text()
  await tape.run({ mode: 'append' }, () => ask(bearer('another-1234'), '/login'))
  expect(tape.text()).toBe(before)
})

test('appending to an export takes its credentials out', async () => {
  const entry = {
    request: {
      method: 'GET',
      url: `${server.url}/old`,
      headers: [{ name: 'Authorization', value: `Bearer ${TOKEN}` }, null],
      cookies: [{ name: 'a', value: 'hush' }],
    },
    response: {
      status: 200,
      headers: [{ name: 'Set-Cookie', value: 'a=hush\nb=hush' }],
      content: { text: TOKEN },
    },
  }
  writeFileSync(tape.path, JSON.stringify({ log: { entries: [entry] } }))
  await tape.run({ mode: 'append' }, login)
  expect(tape.text()).not.toContain('hush')
  expect(tape.entries()[0].response.headers[0].value).toBe('a=__REDACTED_cookie__\nb=__REDACTED_cookie__')
})

test('what stands beside a credential and is none stays readable', async () => {
  const text = 'kim@example.test api.example.test 123e4567-e89b-12d3-a456-426614174000'
  answer(text)
  await tape.record(async () => {
    await ask(basic('kim@example.test:pw'))
    await ask({ authorization: 'Digest username="kim@example.test", realm="api.example.test"' })
    await ask({ cookie: 'cart=123e4567-e89b-12d3-a456-426614174000; sid=100%-broken' })
  })
  expect(tape.entries().map(({ response }) => response.content.text)).toEqual([text, text, text])
})

test.each([
  ['quotes', { authorization: 'OAuth oauth_token="hush-1234"' }, 'hush-1234'],
  ['a space', { cookie: 'sid=hush%201234' }, 'hush 1234'],
])('a credential with %s is hidden exactly, so that JSON stays valid', async (_, headers, token) => {
  answer(JSON.stringify({ token }))
  await tape.record(() => ask(headers))
  expect(JSON.parse(tape.entries()[0].response.content.text).token).toMatch(/^__REDACTED_[\w-]+__$/)
})

test('two secrets that overlap are both hidden', async () => {
  answer('first-secret-shared-second-secret')
  await tape.record(login, { redact: { A: 'first-secret-shared', B: 'shared-second-secret' } })
  expect(tape.entries()[0].response.content.text).toBe('__REDACTED_A____REDACTED_B__')
})

test('a secret is found far into a long body, after other escapes', async () => {
  const around = (text: string) => `%20${' '.repeat(5000)}${text}${' '.repeat(5000)}%20`
  answer(around(encodeURIComponent(TOKEN)))
  await tape.record(login, { redact: { KEY: TOKEN } })
  expect(tape.entries()[0].response.content.text).toBe(around('__REDACTED_KEY.url__'))
})

test.each<[string, (secret: string) => string]>([
  ['base64 in a URL', (secret) => encodeURIComponent(btoa(secret))],
  ['base64 in JSON', (secret) => btoa(secret).replaceAll('/', '\\/')],
  ['JSON in base64', (secret) => btoa(JSON.stringify({ secret }))],
  ['a form', (secret) => String(new URLSearchParams({ secret }))],
  ['CRLF lines', (secret) => secret.replace('\n', '\r\n')],
])('a secret that stood as %s replays byte for byte', async (_, spell) => {
  const KEY = 'a "key"\n???>>>~~~/1'
  answer(spell(KEY))
  await tape.record(login, { redact: { KEY } })
  expect(tape.entries()[0].response.content.text).toContain('__REDACTED_KEY.')
  expect(await tape.replay(login, { redact: { KEY } })).toBe(spell(KEY))
})

describe('a message has no part of', () => {
  const long = `hush${'0123456789'.repeat(40)}`

  test('a long secret that the nearest entry has from before it was listed', async () => {
    await tape.record(() => viaFetch(`${server.url}/?key=${long}`))
    const message = await failureOf(() =>
      tape.replay(() => viaFetch(`${server.url}/?key=other`), { redact: { KEY: long } }),
    )
    expect(message).toContain('query.key: expected "__REDACTED_KEY__", received "other"')
    expect(message).not.toContain('hush')
  })

  test('a long credential that the request repeats', async () => {
    await tape.record(() => viaFetch(`${server.url}/?key=1`))
    const message = await failureOf(() => tape.replay(() => ask(bearer(long), `/?key=${long}`)))
    expect(message).toContain('received "__REDACTED_authorization__"')
    expect(message).not.toContain('hush')
  })
})

describe('a placeholder is not sent to a real server', () => {
  beforeEach(() => tape.record(async () => ask(bearer(await login()))))

  test.each<[string, (token: string) => [string, Sent?]]>([
    ['URL', (token) => [`?t=${token}`]],
    ['authorization header', (token) => ['', { headers: bearer(token) }]],
    ['authorization header', (token) => ['', { headers: basic(`${token}:`) }]],
    ['body', (token) => ['', json({ token })]],
    [
      'body',
      (token) => ['', { method: 'PUT', headers: { 'content-encoding': 'gzip' }, body: gzipSync(token) }],
    ],
  ])('in the %s', async (where, request) => {
    const before = tape.text()
    const message = await failureOf(() =>
      tape.run({ mode: 'append' }, async () => {
        const [query, sent] = request(await login())
        await swallowed(viaFetch(`${server.url}/new${query}`, sent))
      }),
    )
    expect(message).toContain(`was not sent: its ${where} has the placeholder __REDACTED_authorization__`)
    expect([server.hits.length, tape.text()]).toEqual([2, before])
  })

  test('but is to a local one that the cassette leaves alone, with a warning', async () => {
    const token = await tape.replay(login)
    await tape.replay(() => ask(bearer(token), '/app'), { loopback: false })
    expect(server.hits.at(-1)!.headers.authorization).toBe('Bearer __REDACTED_authorization__')
    expect(tape.warnings.at(-1)).toBe(
      `callbook: GET ${server.url}/app goes to a server on this machine, and its authorization header has the ` +
        'placeholder __REDACTED_authorization__, which a replayed response gave in place of a secret.\n' +
        "To send something else, and end this warning, give the replay a value for it, with { redact: { 'authorization': … } }.",
    )
  })

  test('but the value that the message suggests giving is', async () => {
    const options = { mode: 'append', redact: { authorization: 'given-1234' } } as const
    await tape.run(options, async () => ask(bearer(await login()), '/new'))
    expect(server.hits.at(-1)!.headers.authorization).toBe('Bearer given-1234')
  })
})

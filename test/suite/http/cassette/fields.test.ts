import { writeFileSync } from 'node:fs'
import { configure } from 'callbook'
import { stubRequest } from 'callbook/http'
import { schemaErrors, useTape } from '../support/cassettes'
import { json, viaFetch, type Sent } from '../support/clients'
import { failureOf } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

const answer = (text: string) => (server.handle = (_, response) => void response.end(text))
const get = async (path = '/') => (await viaFetch(server.url + path)).text
const post = (type: string, body: string): Sent => ({
  method: 'POST',
  headers: { 'content-type': type },
  body,
})
const form = (body: string) => post('application/x-www-form-urlencoded', body)
const part = (name: string, value: string) =>
  `--b0undary\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`

/** Requests with the field `sig`, and a `city` that must still count. */
const requests: [string, (sig: string, city: string) => [string, Sent?]][] = [
  ['a query', (sig, city) => [`?sig=${sig}&city=${city}`]],
  ['a query, twice and in capitals', (sig, city) => [`?SIG=${sig}&city=${city}&SIG=${sig}`]],
  ['a form', (sig, city) => ['', form(`city=${city}&sig=${sig}`)]],
  ['a form, unescaped', (sig, city) => ['', form(`sig=a #"${sig}&city=${city}`)]],
  ['a form, in brackets', (sig, city) => ['', form(`a%5Bsig%5D=${sig}&a%5Bcity%5D=${city}`)]],
  [
    'a multipart form',
    (sig, city) => [
      '',
      post('multipart/form-data; boundary=b0undary', `${part('sig', sig)}${part('city', city)}--b0undary--`),
    ],
  ],
  ['JSON, deep down', (sig, city) => ['', json({ a: [{ b: { sig: `"${sig}\\`, city } }] })]],
  ['JSON, as an object', (sig, city) => ['', json({ sig: { a: [sig, null], b: sig }, city })]],
  ['JSON that is labelled as text', (sig, city) => ['', post('text/plain', JSON.stringify({ sig, city }))]],
  ['JSON in a string', (sig, city) => ['', json({ payload: JSON.stringify({ sig, city }) })]],
  ['JSON in a query', (sig, city) => [`?v=${encodeURIComponent(JSON.stringify({ sig, city }))}`]],
  ['a link in JSON', (sig, city) => ['', json({ next: `/a?sig=${sig}&city=${city}` })]],
]

describe.each(['redactFields', 'ignoreFields'] as const)('%s', (option) => {
  const options = { [option]: ['sig'] }

  test.each(requests)('leaves that field alone out of matching in %s', async (_, request) => {
    const send = (sig: string, city: string) => {
      const [query, sent] = request(sig, city)
      return viaFetch(`${server.url}/${query}`, sent)
    }
    await tape.record(() => send('hush', 'Oslo'), options)
    expect(tape.text().includes('hush')).toBe(option === 'ignoreFields')
    expect(schemaErrors(tape.text())).toEqual([])

    expect((await tape.replay(() => send('other', 'Oslo'), options)).text).toBe('real')
    expect(await failureOf(() => tape.replay(() => send('hush', 'Rome'), options))).toMatch(/Oslo.*Rome/)
  })

  test('matches when only one side has the field', async () => {
    await tape.record(async () => [await get('/a?sig=1'), await get('/b')])
    expect(await tape.replay(async () => [await get('/a'), await get('/b?sig=1')], options)).toEqual([
      'real',
      'real',
    ])
  })

  test('adds to the configured names', async () => {
    configure({ cassettes: { [option]: ['at'] } })
    await tape.record(() => get('/?sig=1&at=1'), options)
    expect(await tape.replay(() => get('/?sig=2&at=2'), options)).toBe('real')
  })

  test('does not take a longer name for the field', async () => {
    await tape.record(() => get('/?design=1&sig_type=1'), options)
    for (const query of ['design=2&sig_type=1', 'design=1&sig_type=2']) {
      expect(await failureOf(() => tape.replay(() => get(`/?${query}`), options))).toContain(
        'differs at query',
      )
    }
  })
})

describe('redactFields', () => {
  const options = { redactFields: ['sig'] }

  test.each([
    ['{ "sig" : "hush", "n": 1.0 }', '{ "sig" : "#", "n": 1.0 }'],
    ['{"sig":-12.5,"a":{"sig":null},"b":{"sig":""}}', '{"sig":"#","a":{"sig":null},"b":{"sig":""}}'],
    ['{"sig":{"a":["hush",1,true]},"b":"x"}', '{"sig":{"a":["#","#",true]},"b":"x"}'],
    ['{"a":"{\\"sig\\":12}"}', '{"a":"{\\"sig\\":\\"#\\"}"}'],
    ['{"sig":"hush\\\\","b":"x"}', '{"sig":"#","b":"x"}'],
    ['data: {"sig":"hush"}\n\ndata: {"sig":"hu', 'data: {"sig":"#"}\n\ndata: {"sig":"#'],
    ['{"sig":[1,…', '{"sig":["#",…'],
    ['"/a?b=1\\u0026sig=hu\\/sh\\u0026c=2"', '"/a?b=1\\u0026sig=#\\u0026c=2"'],
    ["<a href='/a?b=1&amp;sig=hush'>", "<a href='/a?b=1&amp;sig=#'>"],
    ['a=1&sig=&b=2', 'a=1&sig=&b=2'],
    ['var sig=1; "sig" is a word', 'var sig=1; "sig" is a word'],
  ])('changes only the value in the response %s', async (body, replayed) => {
    answer(body)
    await tape.record(get, options)
    expect(await tape.replay(get, options)).toBe(replayed.replaceAll('#', '__REDACTED_field-sig__'))
  })

  test('hides a field in a redirect, and its value where the code uses it next', async () => {
    server.handle = (_, response) => void response.writeHead(302, { location: '/cb#sig=hush-1234' }).end()
    const visit = async () => {
      const { location } = (await viaFetch(server.url)).headers
      return (await viaFetch(`${server.url}/files/${location.split('=')[1]}`)).status
    }
    await tape.record(visit, options)
    expect(tape.text()).not.toContain('hush')
    expect(await tape.replay(visit, options)).toBe(302)
  })

  test('leaves a listed secret its own placeholder, which a replay fills in', async () => {
    answer('{"sig":"hush-1234"}')
    await tape.record(get, { ...options, redact: { KEY: 'hush-1234' } })
    expect(await tape.replay(get, { ...options, redact: { KEY: 'other' } })).toBe('{"sig":"other"}')
  })

  test('hides the field in the entries that a write keeps', async () => {
    const postData = { params: [{ name: 'sig', value: 'hush' }] }
    await tape.record(() => get('/?sig=hush'))
    const har = JSON.parse(tape.text())
    har.log.entries.push({ request: { method: 'POST', url: server.url, postData } })
    writeFileSync(tape.path, JSON.stringify(har))
    await tape.run({ mode: 'append', ...options }, () => get('/new'))
    expect([tape.entries().length, tape.text().includes('hush')]).toEqual([3, false])
  })

  test('keeps the value out of messages', async () => {
    const message = await failureOf(() =>
      tape.replay(async () => {
        stubRequest('POST', server.url, { body: { sig: 'other' } }).replies(200)
        await viaFetch(`${server.url}/?sig=hush`, json({ sig: 'hush-1234' }))
      }, options),
    )
    expect(message).toContain('/?sig=__REDACTED_field-sig__')
    expect(message).not.toContain('hush-1234')
  })
})

describe('a field that is plainly a credential', () => {
  test.each(['access_token', 'api_key', 'X-Amz-Signature', 'password', 'clientSecret', 'user[password]'])(
    'gives a warning that names %s and the option, until it is listed',
    async (name) => {
      const send = () => get(`/?${name}=hush`)
      await tape.record(send)
      expect(tape.warnings).toEqual([
        `callbook: The cassette ${tape.path} is being written with what looks like a credential in "${name}" (entry 1).\n` +
          `To keep it out, add { redactFields: ['${name}'] } and record again before you commit the file.`,
      ])
      await tape.replay(send)
      await tape.record(send, { redactFields: [name] })
      expect([tape.warnings.length, tape.text().includes('hush')]).toEqual([1, false])
    },
  )

  test('is found in requests and responses, and is named once', async () => {
    answer('{"data":[{"refresh_token":"hush"}]}')
    await tape.record(async () => [await get(), await viaFetch(server.url, form('password=hush'))], {
      ignoreFields: ['password'],
    })
    expect(tape.warnings).toEqual([
      expect.stringContaining('"refresh_token" (entry 1), "password" (entry 2).'),
    ])
  })

  test('gives none if its value is hidden or no secret, and nor do fields that only sound like one', async () => {
    const schema = { password: { type: 'string' }, has_password: true, secret: '' }
    answer(JSON.stringify({ ...schema, next_page_token: 'a', invalid_token: 'a', key: 'a', token_type: 'a' }))
    await tape.record(() => get('/?api_key=hush&access_token=undefined'), { redact: { KEY: 'hush' } })
    expect(tape.warnings).toEqual([])
  })
})

describe('a header that redactFields names', () => {
  const options = { redactFields: ['x-signature'] }
  const signed = (signature: string) => () => viaFetch(server.url, { headers: { 'X-Signature': signature } })

  test.each(['hush', 'hush-0123456789'])(
    'is hidden, as %s, and replays with any value',
    async (signature) => {
      await tape.record(signed(signature), options)
      expect(tape.text()).not.toContain('hush')
      const replayed = await tape.replay(signed('other'), {
        ...options,
        matchOn: ['url', 'header:x-signature'],
      })
      expect(replayed.text).toBe('real')
    },
  )

  test('is hidden where the server repeats it, and in entries that are kept', async () => {
    answer('got hush-0123456789')
    await tape.record(signed('hush-0123456789'))
    expect(tape.text()).toContain('hush')
    answer('')
    await tape.run({ mode: 'append', ...options }, () => get('/new'))
    expect(tape.text()).not.toContain('hush')
  })
})

describe('a request that misses its entry', () => {
  const other = useServer()

  test('is told of matchOn only if the port is what differs', async () => {
    await tape.record(() => get('/a'))
    expect(await failureOf(() => tape.replay(() => viaFetch(`${other.url}/a`)))).toContain('port changes')
    expect(await failureOf(() => tape.replay(() => get('/b')))).not.toContain('port changes')
  })
})

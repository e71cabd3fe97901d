// Every call of every client is made without callbook first. What callbook does with it is compared with that.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { faults, scope } from 'callbook'
import { blockNetwork, stubRequest, useCassette, type StubbedRequest } from 'callbook/http'
import { clients, type Calls } from './clients'
import { site, useServers, type Hit } from './servers'

const servers = useServers()
const dir = mkdtempSync(join(tmpdir(), 'callbook-clients-'))
afterAll(() => rmSync(dir, { recursive: true }))

/** Headers whose values are new each time. */
const VARYING = /^(amz-sdk-invocation-id|x-amz-date)$/i

function steady({ headers, ...hit }: Hit) {
  const mask = (value: string, at: number) =>
    at % 2 && VARYING.test(headers[at - 1]) ? '' : value.replace(/^AWS4-HMAC.*/, 'signed')
  return { ...hit, headers: headers.map(mask) }
}

/** Under Jest, Node's fetch wraps an error from the test file's realm in a plain one, with the same text. */
const describeCause = (cause: unknown) => String(cause).replace(/^Error: /, '')

/** What the client, the origin and the proxy each see of a call, under the rules that `declare` sets. */
async function observe(call: () => Promise<unknown>, declare = () => {}) {
  Object.assign(servers, { hits: [], proxied: [] })
  const outcome = await scope(() => {
    declare()
    return call().then(
      (value) => ({ value }),
      ({ name, code, message, cause }) => ({ error: { name, code, message, cause: describeCause(cause) } }),
    )
  })
  return { outcome, hits: servers.hits.map(steady), proxied: servers.proxied }
}

const NOTHING_SENT = { hits: [], proxied: [] }

/** Stubs for the whole site, which list what they are asked. */
function stubSite(asked: StubbedRequest[]) {
  for (const method of ['GET', 'POST', 'PUT']) {
    stubRequest(method, /./).does((request) => {
      asked.push(request)
      const page = site[`${method} ${new URL(request.url).pathname}`]
      if (page === 'reset') throw faults.connectionReset()
      return page
    })
  }
}

function essentials(method: string, target: string, header: (name: string) => string | undefined) {
  const { pathname, search } = new URL(target, servers.http)
  const authorization = header('authorization')?.replace(/^AWS4-HMAC.*/, 'signed')
  return [method, pathname + search, authorization, ...['content-type', 'user-agent', 'x-trace'].map(header)]
}

// Only to learn the names of the calls, none of which is made.
const nowhere = { http: 'http://127.0.0.1:1', https: 'https://127.0.0.1:1', proxy: 'http://127.0.0.1:1' }

describe.each(Object.keys(clients))('%s', (client) => {
  let calls: Calls
  beforeAll(() => void (calls = clients[client](servers)))

  describe.each(Object.keys(clients[client](nowhere)))('%s', (name) => {
    const call = () => calls[name]()
    let plain: Awaited<ReturnType<typeof observe>>
    beforeAll(async () => {
      plain = await observe(call)
      expect(plain.hits.length).toBeGreaterThan(0)
      expect('error' in plain.outcome).toBe(/reset|missing/.test(name))
    }, 30_000)

    test('passes to an allowed host unchanged', async () => {
      expect(await observe(call, () => blockNetwork())).toEqual(plain)
    })

    test('passes unchanged beside a cassette', async () => {
      expect(await observe(call, () => useCassette('unused', { dir, mode: 'replay' }))).toEqual(plain)
    })

    test('is stubbed', async () => {
      const asked: StubbedRequest[] = []
      const stubbed = await observe(call, () => stubSite(asked))
      // A fault is the user's own error, and need not be the one that a closed connection gives.
      const outcome = name === 'a reset' ? { error: expect.anything() } : plain.outcome
      expect(stubbed).toEqual({ outcome, ...NOTHING_SENT })
      expect(asked.map(({ method, url, headers }) => essentials(method, url, (key) => headers[key]))).toEqual(
        plain.hits.map(({ method, url, headers }) =>
          essentials(method, url, (key) =>
            headers.find((_, at) => at % 2 && headers[at - 1].toLowerCase() === key),
          ),
        ),
      )
    })

    test('is blocked', async () => {
      await expect(observe(call, () => blockNetwork({ allow: [] }))).rejects.toThrow('was blocked')
      expect(servers).toMatchObject(NOTHING_SENT)
    })

    test('is recorded unchanged, and replayed', async () => {
      const tape = (mode: 'record' | 'replay') => () => {
        blockNetwork({ allow: [] })
        useCassette(`${client} ${name}`, { dir, mode, loopback: true })
      }
      expect(await observe(call, tape('record'))).toEqual(plain)
      expect(await observe(call, tape('replay'))).toEqual({ outcome: plain.outcome, ...NOTHING_SENT })
    })
  })
})

// Each client, with the calls that it makes. A call gives plain data, so that two runs of it can be compared.
import { runInThisContext } from 'node:vm'
import { gunzipSync } from 'node:zlib'
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import axios from 'axios'
import got from 'got'
import { HttpProxyAgent } from 'http-proxy-agent'
import { HttpsProxyAgent } from 'https-proxy-agent'
import olderProxyAgent from 'https-proxy-agent5'
import ky from 'ky'
import Stripe from 'stripe'
import undici6 from 'undici6'
import undici7 from 'undici7'
import { certificate } from './servers'

export type Calls = Record<string, () => Promise<unknown>>

interface Addresses {
  http: string
  https: string
  proxy: string
}

interface Sent {
  method: 'GET' | 'POST'
  headers: Record<string, string>
  body?: string
}

type Send = (url: string, sent: Sent) => Promise<[status: number, servedBy: unknown, text: string]>

function usualCalls(origin: string, send: Send): Calls {
  const headers = { authorization: 'Bearer dummy-token-1234', 'x-trace': 'a, b' }
  const get = (path: string) => () => send(origin + path, { method: 'GET', headers })
  const order = { headers: { ...headers, 'content-type': 'application/json' }, body: '{"item":"tëa"}' }
  return {
    'a GET': get('/user?full=1&tag=a+b'),
    'a POST': () => send(`${origin}/orders`, { method: 'POST', ...order }),
    'a 404': get('/missing'),
    'a redirect': get('/moved'),
    'a gzip body': get('/packed'),
    'a large body': get('/large'),
    'a reset': get('/reset'),
  }
}

const byFetch =
  (fetch: (url: string, init: any) => Promise<any>, more?: object): Send =>
  async (url, sent) => {
    const response = await fetch(url, { ...sent, ...more })
    return [response.status, response.headers.get('x-served-by'), await response.text()]
  }

const byAxios =
  (more?: object): Send =>
  async (url, { body: data, ...sent }) => {
    const options = { proxy: false as const, responseType: 'text' as const, validateStatus: null }
    const response = await axios({ url, data, ...sent, ...options, ...more })
    return [response.status, response.headers['x-served-by'], response.data]
  }

const byGot =
  (more?: object): Send =>
  async (url, sent) => {
    const response = await got(url, { ...sent, throwHttpErrors: false, retry: { limit: 0 }, ...more })
    return [response.statusCode, response.headers['x-served-by'], response.body]
  }

const byUndici =
  ({ request }: any, more?: object): Send =>
  async (url, sent) => {
    const { statusCode, headers, body } = await request(url, { ...sent, ...more })
    const bytes = Buffer.from(await body.arrayBuffer())
    // undici unpacks nothing, and a cassette keeps the packed bytes only where a checksum or a range depends on them.
    return [
      statusCode,
      headers['x-served-by'],
      String(headers['content-encoding'] ? gunzipSync(bytes) : bytes),
    ]
  }

// Both runners load jsdom with Node's own loader, outside the test file.
const load = runInThisContext('process')
  .getBuiltinModule('node:module')
  .createRequire(import.meta.url)

function byJsdom({ JSDOM, VirtualConsole }: any, origin: string): Send {
  const { window } = new JSDOM('', { url: origin, virtualConsole: new VirtualConsole() })
  return (url, { method, headers, body }) =>
    new Promise((resolve, reject) => {
      const request = new window.XMLHttpRequest()
      request.onload = () =>
        resolve([request.status, request.getResponseHeader('x-served-by'), request.responseText])
      request.onerror = () => reject(new Error('The request failed.'))
      request.open(method, url)
      for (const header of Object.entries(headers)) request.setRequestHeader(...header)
      request.send(body)
    })
}

function stripeCalls(origin: string, more?: object): Calls {
  const { hostname: host, port, protocol } = new URL(origin)
  const options = {
    host,
    port,
    protocol: protocol.slice(0, -1) as 'http',
    maxNetworkRetries: 0,
    telemetry: false,
  }
  const { customers } = new Stripe('sk_test_dummy', { ...options, ...more })
  return {
    'a new customer': async () => ({
      ...(await customers.create({ name: 'Kim' }, { idempotencyKey: 'once' })),
    }),
    'a missing customer': () => customers.retrieve('cus_0'),
  }
}

function s3Calls(endpoint: string): Calls {
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
  const options = {
    region: 'eu-west-1',
    defaultsMode: 'standard' as const,
    forcePathStyle: true,
    maxAttempts: 1,
  }
  const s3 = new S3Client({ endpoint, credentials, ...options })
  const get = (Key: string) => async () => {
    const { Body } = await s3.send(new GetObjectCommand({ Bucket: 'bucket', Key, ChecksumMode: 'ENABLED' }))
    return Body!.transformToString('base64')
  }
  const put = (Body: string) => async () =>
    (await s3.send(new PutObjectCommand({ Bucket: 'bucket', Key: 'note', Body }))).ETag
  return {
    'an upload': put('hello'),
    'an upload that waits for 100 Continue': put('x'.repeat(2 * 1024 * 1024)),
    'a gzip object with its checksum': get('packed'),
    'a missing object': get('missing'),
  }
}

const jsdoms = { 26: load('jsdom26'), 29: load('jsdom29') }
const ca = certificate.cert

/** A client is made before anything is intercepted, as one in a module of the application is. */
export const clients: Record<string, (addresses: Addresses) => Calls> = {
  fetch: ({ http }) => usualCalls(http, byFetch(fetch)),
  'fetch with a dispatcher': ({ https }) =>
    usualCalls(https, byFetch(fetch, { dispatcher: new undici7.Agent({ connect: { ca } }) })),
  ky: ({ http }) => usualCalls(http, byFetch(ky, { retry: 0, throwHttpErrors: false })),
  axios: ({ http }) => usualCalls(http, byAxios()),
  got: ({ https }) => usualCalls(https, byGot({ https: { certificateAuthority: ca } })),
  'undici 6': ({ http }) => usualCalls(http, byUndici(undici6)),
  'undici 6 with its own agent': ({ https }) =>
    usualCalls(
      https,
      byUndici(undici6, { dispatcher: new undici6.Agent({ connect: { ca } }), maxRedirections: 2 }),
    ),
  'undici 7': ({ http }) => usualCalls(http, byUndici(undici7)),
  'undici 7 with its own agent': ({ http }) =>
    usualCalls(
      http,
      byUndici(undici7, {
        dispatcher: new undici7.Agent().compose(undici7.interceptors.redirect({ maxRedirections: 2 })),
      }),
    ),
  'undici 7 with its own client': ({ http }) =>
    usualCalls(http, byUndici(undici7, { dispatcher: new undici7.Client(http) })),
  'undici 7 through a tunnel': ({ https, proxy }) =>
    usualCalls(
      https,
      byFetch(undici7.fetch, { dispatcher: new undici7.ProxyAgent({ uri: proxy, requestTls: { ca } }) }),
    ),
  'undici 7 through a proxy': ({ http, proxy }) =>
    usualCalls(
      http,
      byUndici(undici7, { dispatcher: new undici7.ProxyAgent({ uri: proxy, proxyTunnel: false }) }),
    ),
  'jsdom 26': ({ http }) => usualCalls(http, byJsdom(jsdoms[26], http)),
  'jsdom 29': ({ http }) => usualCalls(http, byJsdom(jsdoms[29], http)),
  'axios with http-proxy-agent': ({ http, proxy }) =>
    usualCalls(http, byAxios({ httpAgent: new HttpProxyAgent(proxy) })),
  'got with https-proxy-agent 7': ({ https, proxy }) =>
    usualCalls(
      https,
      byGot({ agent: { https: new HttpsProxyAgent(proxy) }, https: { certificateAuthority: ca } }),
    ),
  'got with https-proxy-agent 5': ({ https, proxy }) =>
    usualCalls(
      https,
      byGot({ agent: { https: olderProxyAgent(proxy) }, https: { certificateAuthority: ca } }),
    ),
  'stripe 18': ({ http }) => stripeCalls(http),
  'stripe 18 over TLS': ({ https }) =>
    stripeCalls(https, { httpAgent: new (load('node:https').Agent)({ ca }) }),
  'the AWS SDK': ({ http }) => s3Calls(http),
}

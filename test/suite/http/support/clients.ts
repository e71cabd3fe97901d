import http from 'node:http'
import https from 'node:https'
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib'
import axios from 'axios'
import { request as undiciRequest } from 'undici'

export interface Sent {
  method?: string
  headers?: Record<string, string>
  body?: string | Buffer
  signal?: AbortSignal
  ca?: Buffer
}

export interface Received {
  status: number
  headers: Record<string, any>
  /** Unpacked as the headers say, which throws if they are wrong. */
  body: Buffer
  text: string
}

export type Client = (url: string, sent?: Sent) => Promise<Received>

const unpackers: Record<string, (bytes: Buffer) => Buffer> = {
  gzip: gunzipSync,
  br: brotliDecompressSync,
  deflate: inflateSync,
}

function received(status: number, headers: Record<string, any>, bytes: Buffer, encoding?: unknown): Received {
  const body = (bytes.length && unpackers[encoding as string]?.(bytes)) || bytes
  return { status, headers, body, text: body.toString() }
}

export const viaFetch: Client = async (url, { method, headers, body, signal } = {}) => {
  const response = await fetch(url, { method, headers, body: body as BodyInit, signal, redirect: 'manual' })
  const all = { ...Object.fromEntries(response.headers), 'set-cookie': response.headers.getSetCookie() }
  return received(response.status, all, Buffer.from(await response.arrayBuffer()))
}

export function through(request: () => typeof http.request): Client {
  return (url, { body, ...options } = {}) =>
    new Promise<[http.IncomingMessage, Buffer]>((resolve, reject) => {
      request()(url, options, (response) => {
        const chunks: Buffer[] = []
        response.on('data', (chunk) => chunks.push(chunk)).on('error', reject)
        response.on('end', () => resolve([response, Buffer.concat(chunks)]))
      })
        .on('error', reject)
        .end(body)
    }).then(([{ statusCode, headers }, bytes]) =>
      received(statusCode!, headers, bytes, headers['content-encoding']),
    )
}

export const viaHttp = through(() => http.request)
export const viaHttps = through(() => https.request)

const copiedRequest = http.request

export const viaAxios: Client = async (url, { method, headers, body, signal } = {}) => {
  const response = await axios({
    url,
    method,
    headers,
    signal,
    data: body,
    adapter: 'http',
    proxy: false,
    maxRedirects: 0,
    responseType: 'arraybuffer',
    validateStatus: null,
  })
  return received(response.status, { ...response.headers }, Buffer.from(response.data))
}

export const viaUndici: Client = async (url, { method = 'GET', headers, body, signal } = {}) => {
  const response = await undiciRequest(url, { method: method as 'GET', headers, body, signal })
  const bytes = Buffer.from(await response.body.arrayBuffer())
  return received(response.statusCode, response.headers, bytes, response.headers['content-encoding'])
}

export const clients: [string, Client][] = [
  ['fetch', viaFetch],
  ['node:http', viaHttp],
  ['a copy of http.request made at import', through(() => copiedRequest)],
  ['axios', viaAxios],
  ['undici.request', viaUndici],
]

export const json = (data: unknown, method = 'POST'): Sent => ({
  method,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(data),
})

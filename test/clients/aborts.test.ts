// An abort must give the error that the same version of undici gives on a real connection.
import { EventEmitter, once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { PassThrough } from 'node:stream'
import { scope } from 'callbook'
import { stubRequest } from 'callbook/http'
import undici6 from 'undici6'
import undici7 from 'undici7'

let onRequest: () => void
let url: string
const server = createServer(() => onRequest())
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
})
afterAll(() => void server.close().closeAllConnections())

/** Each starts a request, and gives its outcome and the way to abort it. */
const ways: Record<string, (undici: any) => [Promise<unknown>, () => void]> = {
  'request with a signal'({ request }) {
    const controller = new AbortController()
    return [request(url, { signal: controller.signal }), () => controller.abort()]
  },
  'request with an emitter'({ request }) {
    const signal = new EventEmitter()
    return [request(url, { signal }), () => signal.emit('abort')]
  },
  'stream with an emitter'({ stream }) {
    const signal = new EventEmitter()
    return [stream(url, { signal }, () => new PassThrough()), () => signal.emit('abort')]
  },
  'fetch with a reason'({ fetch }) {
    const controller = new AbortController()
    return [fetch(url, { signal: controller.signal }), () => controller.abort(new RangeError('enough'))]
  },
}

describe.each(Object.entries({ 6: undici6, 7: undici7 }))('undici %s', (_, undici) => {
  test.each(Object.keys(ways))('%s', async (way) => {
    async function aborted() {
      const [outcome, abort] = ways[way](undici)
      onRequest = abort
      const error: any = await outcome.catch((reason) => reason)
      return [error.name, error.code, error.message, error instanceof undici.errors.RequestAbortedError]
    }
    const stubbed = await scope(() => {
      stubRequest('GET', url).does(() => new Promise(() => setTimeout(() => onRequest())))
      return aborted()
    })
    expect(stubbed).toEqual(await aborted())
  })
})

import { createServer, get } from 'node:http'
import type { AddressInfo } from 'node:net'
import { scope } from 'callbook'
import { blockNetwork, stubRequest } from 'callbook/http'

const cors = { 'access-control-allow-origin': '*' }
const hits: string[] = []
const server = createServer((request, response) => {
  hits.push(request.url!)
  response.writeHead(200, { ...cors, connection: 'close' }).end('real')
})
let url: string
beforeAll(async () => {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
})
afterAll(() => new Promise((resolve) => server.close(resolve)))

const clients: Record<string, (url: string) => Promise<string>> = {
  'node:http': (url) =>
    new Promise((resolve, reject) => {
      get(url, (response) => response.on('data', (chunk) => resolve(String(chunk)))).on('error', reject)
    }),
  XMLHttpRequest: (url) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest()
      request.onload = () => resolve(request.responseText)
      request.onerror = reject
      request.open('GET', url)
      request.send()
    }),
  // Jest's jsdom has none.
  ...('fetch' in globalThis && { fetch: async (url: string) => (await fetch(url)).text() }),
}

test.each(Object.keys(clients))('%s is stubbed in a DOM, and real again afterwards', async (name) => {
  hits.length = 0
  await scope(async () => {
    stubRequest('OPTIONS', `${url}/user`).replies(204, '', { headers: cors })
    stubRequest('GET', `${url}/user`).replies(200, 'stubbed', { headers: cors })
    expect(await clients[name](`${url}/user`)).toBe('stubbed')
  })
  expect(hits).toEqual([])
  expect(await clients[name](`${url}/user`)).toBe('real')
})

test.each(Object.keys(clients))('%s is blocked in a DOM', async (name) => {
  hits.length = 0
  const blocked = scope(async () => {
    blockNetwork({ allow: [] })
    await clients[name](`${url}/user`).catch(() => {})
  })
  await expect(blocked).rejects.toThrow('/user was blocked')
  expect(hits).toEqual([])
})

test("a stub replies with the DOM's own Blob and FormData", async () => {
  const form = new FormData()
  form.append('note', new File(['content'], 'note.txt'))
  stubRequest('OPTIONS', /./).replies(204, '', { headers: cors })
  stubRequest('GET', `${url}/blob`).replies(200, new Blob(['content']), { headers: cors })
  stubRequest('GET', `${url}/form`).replies(200, form, { headers: cors })
  expect(await clients.XMLHttpRequest(`${url}/blob`)).toBe('content')
  expect(await clients.XMLHttpRequest(`${url}/form`)).toMatch(/filename="note.txt".*\r\n\r\ncontent\r\n/s)
})

test('a blocked preflight is explained', async () => {
  const blocked = scope(async () => {
    blockNetwork({ allow: [] })
    stubRequest('PUT', `${url}/user`).replies(200, '', { headers: cors })
    const request = new XMLHttpRequest()
    await new Promise((resolve) => {
      request.onerror = resolve
      request.open('PUT', `${url}/user`)
      request.send()
    })
  })
  await expect(blocked).rejects.toThrow('CORS preflight')
})

test("a stub takes a request by the DOM's own FormData", async () => {
  const form = new FormData()
  form.append('note', new File(['content'], 'note.txt'))
  stubRequest('OPTIONS', /./).replies(204, '', { headers: cors })
  stubRequest('POST', `${url}/form`, { body: form }).replies(200, 'stubbed', { headers: cors })
  const request = new XMLHttpRequest()
  await new Promise((resolve) => {
    request.onload = request.onerror = resolve
    request.open('POST', `${url}/form`)
    request.send(form)
  })
  expect(request.responseText).toBe('stubbed')
})

import { blockNetwork, stubRequest } from 'callbook/http'
import { viaFetch } from '../support/clients'
import { failureOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()

test('a form is encoded as fetch encodes it', async () => {
  const form = new FormData()
  form.append('a "b"\n', 'one\ntwo é')
  form.append('file', new File([new Uint8Array([0, 255])], 'a"b.bin'))
  form.append('page', new Blob(['<p>'], { type: 'text/html' }))
  stubRequest('GET', server.url).replies(200, form)
  const bytesOf = async (response: Response) => {
    const [type, boundary] = response.headers.get('content-type')!.split('boundary=')
    return [
      type,
      Buffer.from(await response.arrayBuffer())
        .toString('latin1')
        .replaceAll(boundary, ''),
    ]
  }
  expect(await bytesOf(await fetch(server.url))).toEqual(await bytesOf(new Response(form)))
})

test('a blob without a type is sent without one, and as often as it is asked for', async () => {
  stubRequest('GET', server.url).replies(200, new Blob(['a']))
  for (const { text, headers } of [await viaFetch(server.url), await viaFetch(server.url)])
    expect([text, headers['content-type']]).toEqual(['a', undefined])
})

test('a blocked OPTIONS is not called a preflight outside a DOM', async () => {
  const message = await failureOf(() => {
    blockNetwork({ allow: [] })
    return swallowed(viaFetch(server.url, { method: 'OPTIONS' }))
  })
  expect([message.includes('was blocked'), message.includes('preflight')]).toEqual([true, false])
})

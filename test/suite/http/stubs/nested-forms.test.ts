import { stubRequest } from 'callbook/http'
import { useServer } from '../support/server'

const server = useServer()

test.each<[string, object, boolean]>([
  ['metadata[plan]=pro', { metadata: { plan: 'pro' } }, true],
  ['metadata[plan]=pro', { 'metadata[plan]': 'pro' }, true],
  ['metadata[plan]=pro', { metadata: { plan: 'free' } }, false],
  ['metadata=pro', { metadata: { plan: 'pro' } }, false],
  ['items[0][count]=2&items[1][count]=3', { items: [{ count: 2 }, { count: 3 }] }, true],
  ['items[0][count]=2&items[1][count]=3', { items: [{ count: 3 }] }, false],
  ['tags[]=a&tags[]=b', { tags: ['a', 'b'] }, true],
])('the form %s and the condition %j match: %s', async (form, body, matches) => {
  stubRequest('POST', server.url).replies(400)
  stubRequest('POST', server.url, { body }).replies(200)
  const response = await fetch(server.url, { method: 'POST', body: new URLSearchParams(form) })
  expect(response.ok).toBe(matches)
})

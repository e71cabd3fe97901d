import { blockNetwork, stubRequest } from 'callbook/http'
import { useTape } from '../support/cassettes'
import { json, viaFetch, viaHttp } from '../support/clients'
import { failureOf, swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()

test('a Date in a stub’s body stands for its JSON text', async () => {
  blockNetwork({ allow: [] })
  stubRequest('POST', server.url, { body: { days: [new Date(0)] } }).replies(201)
  const send = (time: number) => viaFetch(server.url, json({ days: [new Date(time)] }))
  expect((await send(0)).status).toBe(201)
  expect(await failureOf(() => swallowed(send(1)))).toContain('differs at body.days[0]')
})

test('a FormData as a stub’s body stands for its fields and file names', async () => {
  const form = (filename: string) => {
    const data = new FormData()
    data.set('title', 'Cat')
    data.set('photo', new Blob(['…']), filename)
    return data
  }
  blockNetwork({ allow: [] })
  stubRequest('POST', server.url, { body: form('cat.png') }).replies(201)
  const send = (filename: string) => fetch(server.url, { method: 'POST', body: form(filename) })
  expect((await send('cat.png')).status).toBe(201)
  expect(await failureOf(() => swallowed(send('dog.png')))).toContain('differs at body.photo.filename')
})

test('a cassette tells apart integers that are too long for a number', async () => {
  const send = (id: string) =>
    viaFetch(server.url, { ...json({}), body: `{"note":"\\"1234567890123456789","id":${id}}` })
  await tape.record(() => send('1234567890123456789'))
  expect((await tape.replay(() => send('1234567890123456789'))).status).toBe(200)
  expect(await failureOf(() => tape.replay(() => swallowed(send('1234567890123456788'))))).toContain(
    'differs at body.id: expected 1234567890123456789n, received 1234567890123456788n',
  )
})

describe.each([
  ['fetch', viaFetch],
  ['node:http', viaHttp],
])('never() with %s', (_, client) => {
  test('fails for a request that is not awaited', async () => {
    const message = await failureOf(() => {
      stubRequest('POST', server.url).expects().never()
      void swallowed(client(server.url, json({})))
    })
    expect(message).toContain('must never get. Is an await missing?')
    expect(server.hits).toEqual([])
  })

  test('passes for an awaited request that is not the stub’s', async () => {
    stubRequest('POST', server.url, { body: { admin: true } })
      .expects()
      .never()
    expect((await client(server.url, json({ admin: false }))).status).toBe(200)
  })
})

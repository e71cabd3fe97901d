import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { stubRequest } from 'callbook/http'
import nock from 'nock'
import { note } from './measure'

let server: Server
let origin: string
beforeAll(async () => {
  nock.restore()
  server = createServer((_, response) => response.end('{}'))
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
})
afterAll(() => void server.close())

async function fetchMany(name: string): Promise<void> {
  const start = performance.now()
  let user
  for (let i = 0; i < 200; i++) user = await (await fetch(`${origin}/users/1`)).json()
  note(`fetch ${name}`, performance.now() - start)
  expect(user).toEqual({ name: 'Kim' })
}

for (let round = 0; round < 15; round++) {
  test(`callbook ${round}`, async () => {
    stubRequest('GET', `${origin}/users/1`).replies(200, { name: 'Kim' })
    await fetchMany('callbook')
  }, 60_000)
  test(`nock ${round}`, async () => {
    nock.activate()
    nock(origin).persist().get('/users/1').reply(200, { name: 'Kim' })
    await fetchMany('nock')
    nock.cleanAll()
    nock.restore()
  }, 60_000)
}

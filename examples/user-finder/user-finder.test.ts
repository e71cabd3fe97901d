import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { calls, clock, faults, partial } from 'callbook'
import { blockNetwork, stubRequest, type RequestStub } from 'callbook/http'
import { findUser } from './user-finder'

// The API's address is a local server that would answer nothing but 500, so no request can leave this machine.
const server = createServer((_, response) => response.writeHead(500).end())
let api: string

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  api = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  blockNetwork({ allow: [] })
})
afterAll(() => void server.close())

const kim = { id: '7', name: 'Kim' }
let user: RequestStub

beforeEach(() => {
  clock.freeze(0)
  user = stubRequest('GET', `${api}/users/:id`)
})

test('finds a user', async () => {
  user.expects(partial({ params: { id: '7' } })).replies(200, kim)

  expect(await findUser(api, '7')).toEqual(kim)
})

test('gives undefined for a stranger', async () => {
  user.replies(404, { error: 'no such user' })

  expect(await findUser(api, '8')).toBeUndefined()
})

test('waits as long as a 429 asks, and tries again', async () => {
  user.replies(429, { error: 'slow down' }, { times: 1, headers: { 'retry-after': 30 } }).replies(200, kim)

  expect(await clock.runUntilSettled(findUser(api, '7'))).toEqual(kim)
  expect(calls(user).map(({ time }) => time)).toEqual([0, 30_000])
})

test('gives up after three 429s', async () => {
  user.expects().times(3).replies(429)

  await expect(clock.runUntilSettled(findUser(api, '7'))).rejects.toThrow('answered 429')
})

test('times out after five seconds', async () => {
  user.hangs()

  await expect(clock.runUntilSettled(findUser(api, '7'))).rejects.toThrow('took too long')
  expect(Date.now()).toBe(5000)
})

test('reports a reset connection', async () => {
  user.rejects(faults.connectionReset())

  await expect(findUser(api, '7')).rejects.toThrow('could not be reached (ECONNRESET)')
})

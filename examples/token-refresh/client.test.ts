import { everyOrder, fake, type OrderRun } from 'callbook'
import { createClient, createEagerClient, type Api, type Client } from './client'

/** Two requests find the token expired. Both must get through. */
const bothGetThrough = (create: (api: Api, token: string) => Client) => async (run: OrderRun) => {
  let newest = 0
  const api = fake<Api>('api', {
    get: async (_path, token) => (token === `t${newest}` ? 200 : 401),
    refresh: async () => `t${++newest}`,
  })
  const get = create(api, 'expired')
  run.reorders(api)

  expect(await Promise.all([get('/cart'), get('/user')])).toEqual([200, 200])
}

test('the sound client gets both requests through', async () => {
  expect(await everyOrder(bothGetThrough(createClient))).toMatchObject({ complete: true })
})

test('everyOrder finds the second refresh, which ends the token that the first one gave', async () => {
  await expect(everyOrder(bothGetThrough(createEagerClient))).rejects.toThrow(
    /api\.refresh\(\) \(call 2\) took effect[^]*api\.get\("\/\w+", "t1"\) \(call \d\) replied 401/,
  )
})

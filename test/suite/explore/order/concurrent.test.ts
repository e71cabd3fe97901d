import { everyOrder } from 'callbook'
import { reportOf, twoWorkers } from './support'

test.concurrent.each([1, 2])('searches of orders in concurrent tests stay apart: %s', async () => {
  expect(await everyOrder(twoWorkers())).toMatchObject({ runs: 70 })
})

test.concurrent('a search of orders keeps its unhandled rejection to itself', async () => {
  expect(await reportOf(() => void Promise.reject(new Error('mine')))).toContain('mine')
})

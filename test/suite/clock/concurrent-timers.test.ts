import { clock, stub } from 'callbook'
import { realSleep, sleep, START } from './support'

const api = { get: () => 'real' }
// Not in beforeAll, which Jest 29 runs only after it has started the concurrent tests.
clock.travelTo(START)
afterAll(() => expect(clock.pending).toHaveLength(2))

test.concurrent.each(['first', 'second'])(
  'a timer on a shared clock reaches its own test: %s',
  async (name) => {
    stub(api, 'get').returns(name)
    expect(await new Promise((resolve) => setTimeout(() => resolve(api.get()), 10))).toBe(name)
  },
)

test.concurrent.each([1, 2])('a timer on a shared clock is pending for its own test alone: %d', async () => {
  await sleep(1)
  setTimeout(() => {}, 3_600_000)
  await realSleep(10)
  expect(clock.pending).toHaveLength(1)
})

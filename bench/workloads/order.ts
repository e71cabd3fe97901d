import { everyOrder, fake } from 'callbook'
import fc from 'fast-check'
import { note } from './measure'

interface Store {
  get(): Promise<number>
  set(n: number): Promise<void>
}

const RUNS = 70
const SEARCHES = 10

function newStore(): Store {
  let count = 0
  return { get: async () => count, set: async (n) => void (count = n) }
}

const increment = async (store: Store) => store.set((await store.get()) + 1)
const twoWorkers = (store: Store) => Promise.all([increment(store), increment(store)])

const searches: Record<string, () => Promise<number>> = {
  async callbook() {
    const { runs } = await everyOrder(async (run) => {
      const store = fake<Store>('store', newStore())
      run.reorders(store)
      await twoWorkers(store)
    })
    return runs
  },

  async 'fast-check'() {
    const property = fc.asyncProperty(fc.scheduler(), async (scheduler) => {
      const real = newStore()
      // The same two moments: one before the call takes effect, and one before it replies.
      const held = <T>(call: () => Promise<T>) =>
        scheduler.schedule(Promise.resolve()).then(() => scheduler.schedule(call()))
      const store: Store = { get: () => held(real.get), set: (n) => held(() => real.set(n)) }
      await scheduler.waitFor(twoWorkers(store))
    })
    const { numRuns, failed } = await fc.check(property, { numRuns: RUNS, seed: 1 })
    return failed ? 0 : numRuns
  },
}

for (let round = 0; round < 21; round++) {
  for (const [name, search] of Object.entries(searches)) {
    test(`${name} ${round}`, async () => {
      let runs = 0
      const start = performance.now()
      for (let i = 0; i < SEARCHES; i++) runs += await search()
      note(`order ${name}`, ((performance.now() - start) * 1000) / runs)
      expect(runs).toBe(RUNS * SEARCHES)
    }, 60_000)
  }
}

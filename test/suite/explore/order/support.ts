import { everyOrder, fake, stub, type OrderRun } from 'callbook'
import { asyncFailureOf, withoutPlaces } from '../../support'

export type Options = Parameters<typeof everyOrder>[1]

export const ignore = () => {}
export const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds))

export function newStore() {
  let count = 0
  const store = fake('store', { get: async () => count, set: async (n: number) => void (count = n) })
  return { store, count: () => count }
}

export const increment = async (store: ReturnType<typeof newStore>['store']) =>
  store.set((await store.get()) + 1)

/** Two workers that each get and set. It asserts nothing unless `checks`. */
export const twoWorkers =
  (checks = false) =>
  async (run: OrderRun) => {
    const { store, count } = newStore()
    run.reorders(store)
    await Promise.all([increment(store), increment(store)])
    if (checks && count() !== 2) throw new Error('An update was lost')
  }

/** A reordered call that does nothing. */
export function remote(run: OrderRun, name = 'remote') {
  const double = stub<(...args: unknown[]) => Promise<void>>(name).resolves()
  run.reorders(double)
  return double
}

/** What the scenario gave in each run. */
export async function outcomesOf<T>(scenario: (run: OrderRun) => Promise<T>, options?: Options) {
  const outcomes: T[] = []
  await everyOrder(async (run) => void outcomes.push(await scenario(run)), options)
  return outcomes
}

export const distinct = <T>(items: T[]) => [...new Set(items)].sort()

export const reportOf = async (...args: Parameters<typeof everyOrder>) =>
  withoutPlaces(await asyncFailureOf(() => everyOrder(...args)))

export const tokenIn = (report: string) => /\{ only: '([^']+)' \}$/.exec(report)![1]

/** Gives the warnings from here on. */
export function warnings() {
  const warn = stub(console, 'warn')
  const seen: string[] = []
  warn.does((text) => void seen.push(withoutPlaces(text)))
  return seen
}

import { everyFault, stub } from 'callbook'
import { nextTurn } from '../support'

const shared = stub<(key: string) => Promise<void>>('shared').resolves()

test.concurrent.each(['a', 'b'])('searches in concurrent tests stay apart: %s', async (key) => {
  const broken: unknown[] = []
  await everyFault(async (run) => {
    run.breaks(shared)
    await nextTurn()
    await shared(key).catch(() => {})
    broken.push(run.faults.map(({ args }) => args[0]))
  })
  expect(broken).toEqual([[], [key]])
})

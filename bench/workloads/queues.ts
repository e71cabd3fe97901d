import { jobQueue, stub } from 'callbook'
import { collectGarbage, note } from './measure'

const workloads: Record<string, (size: number) => unknown> = {
  'Once answers'(size) {
    const next = stub('next')
    for (let i = 0; i < size; i++) next.mockReturnValueOnce(i)
    for (let i = 0; i < size; i++) next()
  },
  'mockClear rounds'(size) {
    const [render, log] = [stub('render'), stub('log')]
    for (let i = 0; i < size; i++) {
      render(i)
      log(i)
      if (render.mock.calls.length === 1) render.mockClear()
    }
  },
  async jobs(size) {
    const jobs = jobQueue({ mail: (_id: number) => {} })
    for (let i = 0; i < size; i++) await jobs.add('mail', i)
    await jobs.perform()
  },
}

for (let round = 0; round < 7; round++) {
  for (const [name, work] of Object.entries(workloads)) {
    test.each([10_000, 100_000])(
      `%i ${name}, round ${round}`,
      async (size) => {
        collectGarbage()
        const start = performance.now()
        await work(size)
        note(`${name} ${size}`, performance.now() - start)
      },
      120_000,
    )
  }
}

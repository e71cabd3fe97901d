import { interleaved } from './libraries'
import { collectGarbage, time } from './measure'

const CALLS = 50_000
const service: any = { run() {} }

const workloads: Record<string, (i: number) => void> = {
  primitive: (i) => service.run(i, 'text'),
  nested: (i) => service.run({ id: i, name: 'Kim', address: { zip: '90210', city: 'LA' }, tags: ['new'] }),
}

describe.each(Object.entries(workloads))('%s', (workload, callOnce) => {
  interleaved(9, 1, (name, withStubs, round) => {
    if (name === 'sinon' && round >= 3) return // It takes seconds, and is far from the line.
    withStubs(service, ['run'], () => {
      collectGarbage()
      time(`${workload} ${name}`, () => {
        for (let i = 0; i < CALLS; i++) callOnce(i)
      })
    })
  })
})

import { everyOrder, stub } from 'callbook'
import fc from 'fast-check'

// Random programs, run by everyOrder and by a model that simply tries every waiting moment at every step.

/** `read` skips the worker's next step if the cell is odd, so what is called depends on the order. */
type Step = 'read' | 'write' | 'anyTime' | 'both'
type Program = Step[][]

const MOMENTS = { read: 2, write: 2, anyTime: 1, both: 4 }

const programs = fc
  .array(
    fc.array(fc.constantFrom<Step>('read', 'write', 'anyTime', 'both'), { minLength: 1, maxLength: 3 }),
    {
      minLength: 2,
      maxLength: 3,
    },
  )
  .filter((program) => program.flat().reduce((sum, step) => sum + MOMENTS[step], 0) <= 8)

interface Waiting {
  readonly worker: number
  readonly step: number
  readonly id: string
  readonly next: 'effect' | 'reply' | 'fail' | 'go'
  readonly value?: number
}

function bruteForce(program: Program, maxFaults: number): string[] {
  const orders: string[] = []
  /** Each way for a worker to begin a step, as the moments that then wait. */
  const begin = (worker: number, step: number): Waiting[][] => {
    const [kind, id] = [program[worker][step], `${worker}.${step}`]
    const call = (id: string) => (['effect', 'fail'] as const).map((next) => ({ worker, step, id, next }))
    if (!kind) return [[]]
    if (kind === 'anyTime') return [[{ worker, step, id, next: 'go' }]]
    if (kind !== 'both') return call(id).map((moment) => [moment])
    return call(`${id}a`).flatMap((a) => call(`${id}b`).map((b) => [a, b]))
  }
  const visit = (waiting: Waiting[], cell: number, log: string[]) => {
    const faults = [...log, ...waiting.map(({ next }) => next)].filter((text) => text.startsWith('fail'))
    if (faults.length > maxFaults) return
    if (waiting.length === 0) orders.push(log.join())
    for (const moment of waiting) {
      const { worker, step, id, next, value } = moment
      const [rest, logged] = [waiting.filter((other) => other !== moment), [...log, `${next} ${id}`]]
      const isRead = program[worker][step] === 'read'
      if (next === 'effect')
        visit([...rest, { ...moment, next: 'reply', value: cell }], cell + Number(!isRead), logged)
      else if (rest.some((other) => other.worker === worker)) visit(rest, cell, logged)
      else
        for (const begun of begin(worker, step + (isRead && value! % 2 ? 2 : 1)))
          visit([...rest, ...begun], cell, logged)
    }
  }
  const starts = program.reduce<Waiting[][]>(
    (all, _, worker) => all.flatMap((start) => begin(worker, 0).map((begun) => [...start, ...begun])),
    [[]],
  )
  for (const start of starts) visit(start, 0, [])
  return orders
}

async function searched(program: Program, maxFaults: number) {
  const orders: string[] = []
  const result = await everyOrder(
    async (run) => {
      let cell = 0
      const log: string[] = []
      const remote = stub<(id: string, adds: number) => Promise<number>>().does(async (id, adds) => {
        log.push(`effect ${id}`)
        return (cell += adds) - adds
      })
      run.reorders(remote)
      run.breaks(remote)
      const call = (id: string, adds: number) =>
        remote(id, adds).then(
          (value) => (log.push(`reply ${id}`), value),
          () => (log.push(`fail ${id}`), 0),
        )
      const work = async (steps: Step[], worker: number) => {
        for (let i = 0; i < steps.length; i++) {
          const id = `${worker}.${i}`
          if (steps[i] === 'anyTime') await run.anyTime().then(() => log.push(`go ${id}`))
          else if (steps[i] === 'both') await Promise.all([call(`${id}a`, 1), call(`${id}b`, 1)])
          else if (steps[i] === 'write') await call(id, 1)
          else if ((await call(id, 0)) % 2) i++
        }
      }
      await Promise.all(program.map(work))
      orders.push(log.join())
    },
    { maxFaults, maxRuns: 100_000 },
  )
  expect(result).toMatchObject({ runs: orders.length, complete: true })
  return orders
}

test('the orders tried are exactly those that brute force lists, each once', async () => {
  const property = fc.asyncProperty(programs, fc.nat(2), async (program, maxFaults) => {
    const expected = bruteForce(program, maxFaults)
    fc.pre(expected.length <= 400)
    expect((await searched(program, maxFaults)).sort()).toEqual(expected.sort())
  })
  await fc.assert(property, { seed: 20_240_607, numRuns: 40 })
}, 60_000)

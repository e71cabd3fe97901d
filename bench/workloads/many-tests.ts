import { stub } from 'callbook'
import { collectGarbage, median, note } from './measure'

const TESTS = 20_000
const withDoubles = process.env.BENCH_DOUBLES === '1'
const service = { find: (_id: number) => ({}), save: (_user: object) => {} }
const starts = new Float64Array(TESTS)

for (let i = 0; i < TESTS; i++) {
  test(`test ${i}`, () => {
    starts[i] = performance.now()
    if (withDoubles) {
      stub(service, 'find').when(i).returns({ id: i })
      stub(service, 'save').expects({ user: { id: i } })
    }
    service.save({ user: service.find(i) })
  })
}

test('the figures', () => {
  // From one test's start to the next's, so that every hook counts.
  const perTest = (from: number) =>
    median(Array.from({ length: 999 }, (_, i) => starts[from + i + 1] - starts[from + i]))
  const label = withDoubles ? 'with' : 'without'
  note(`first ${label}`, perTest(0))
  note(`last ${label}`, perTest(TESTS - 1000))
  collectGarbage()
  note(`heap ${label}`, process.memoryUsage().heapUsed / 2 ** 20)
})

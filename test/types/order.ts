import { call, clock, everyOrder, faults, mock, type FaultRun, type OrderRun } from 'callbook'
import { expectTypeOf } from 'vitest'

const files = mock<{ read(path: string): Promise<string> }>()

const search = everyOrder(
  (run) => {
    expectTypeOf(run).toEqualTypeOf<OrderRun>()
    expectTypeOf(run).toExtend<FaultRun>()
    run.reorders(files, files.read, call(files.read, 'a.txt'), clock)
    expectTypeOf(run.anyTime()).toEqualTypeOf<Promise<void>>()
    expectTypeOf(run.idle()).toEqualTypeOf<Promise<void>>()
    // @ts-expect-error a name is no double
    run.reorders('read')
  },
  { maxRuns: 50, depth: 2, maxFaults: 2, error: (broken) => faults.notFound(broken.name), only: 'abcd' },
)
expectTypeOf(search).resolves.toEqualTypeOf<{ runs: number; complete: boolean; depth: number }>()

// @ts-expect-error a misspelt option
void everyOrder(() => {}, { maxfaults: 1 })
// @ts-expect-error a token is text
void everyOrder(() => {}, { only: 3 })

import { call, everyFault, faults, mock, type Call } from 'callbook'
import { expectTypeOf } from 'vitest'

const files = mock<{ read(path: string): Promise<string> }>()

expectTypeOf(faults.timeout()).toExtend<NodeJS.ErrnoException>()
expectTypeOf(faults.notFound('a.txt').path).toEqualTypeOf<string>()
// @ts-expect-error it needs a path
faults.notFound()

const search = everyFault(
  (run) => {
    run.breaks(files, files.read, call(files.read, 'a.txt'))
    run.losesReplies(files.read)
    expectTypeOf(run.faults).toExtend<readonly Call[]>()
    expectTypeOf(run.faults[0]!.tookEffect).toEqualTypeOf<boolean>()
    // @ts-expect-error a name is no double
    run.breaks('read')
  },
  { depth: 2, error: (broken) => faults.notFound(broken.name) },
)
expectTypeOf(search).toEqualTypeOf<Promise<{ runs: number }>>()

void everyFault(() => {}, { error: faults.timeout })
void everyFault(() => {}, { error: faults.timeout() })
// @ts-expect-error a misspelt option
void everyFault(() => {}, { maxruns: 1 })

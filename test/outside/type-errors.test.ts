import { join } from 'node:path'
import ts from 'typescript'
import { ROOT } from './support/run'

const WRONG_ZIP = "Argument of type 'number' is not assignable to parameter of type 'Expected<string>'."

/** Each wrong line, and all that the compiler says about it. */
const MISTAKES = {
  'rate.when(1, 2)': WRONG_ZIP,
  'rate.expects(1, 2)': WRONG_ZIP,
  'call(rate, 1, 2)': WRONG_ZIP,
  'rate.when(1, null as any)': WRONG_ZIP,
  "rate.when('a')": 'Expected 2 arguments, but got 1.',
  "rate.returns('a')": "Argument of type 'string' is not assignable to parameter of type 'number'.",
}

test("the compiler's error for a plain signature names the argument, and nothing else", () => {
  const path = join(ROOT, 'mistakes.mts').replaceAll('\\', '/')
  const source = [
    "import { call, stub } from 'callbook'",
    'const rate = stub<(zip: string, year: number) => number>()',
    ...Object.keys(MISTAKES),
  ].join('\n')
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [], lib: ['lib.es2022.d.ts'] }
  const host = ts.createCompilerHost(options)
  const { readFile } = host
  host.readFile = (name) => (name === path ? source : readFile(name))
  const program = ts.createProgram([path], options, host)

  const errors = program.getSemanticDiagnostics(program.getSourceFile(path))

  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual(
    Object.values(MISTAKES),
  )
})

import { ROOT, runFixture, type Run } from './support/run'

const FOLDER = 'test/outside/fixtures/private-parts'
const FALLBACK = 'there are no describe scopes'
const UNTRUSTED = 'could not all be verified'
const RETRIED = 'had ended when the tests were retried'

type Told = [level: 'warns' | 'fails' | 'is silent', text: string]

const JEST: Record<string, Told> = {
  nothing: ['is silent', ''],
  state: ['warns', FALLBACK],
  'state.rootDescribeBlock': ['warns', FALLBACK],
  'state.currentDescribeBlock': ['warns', FALLBACK],
  'idle state.currentDescribeBlock': ['fails', 'was not in place for its tests'],
  'state.currentlyRunningTest': ['fails', `currentlyRunningTest as callbook knows it`],
  'state.describeRetryOptions': ['fails', RETRIED],
  'state.unhandledErrors': ['fails', RETRIED],
  handlers: ['fails', RETRIED],
  'describeBlock.type': ['warns', FALLBACK],
  'describeBlock.name': ['warns', FALLBACK],
  'describeBlock.parent': ['warns', FALLBACK],
  'describeBlock.children': ['warns', FALLBACK],
  'describeBlock.hooks': ['warns', FALLBACK],
  'test.type': ['fails', UNTRUSTED],
  ...Object.fromEntries(
    ['name', 'fn', 'concurrent', 'failing', 'status', 'errors', 'asyncError'].map((part) => [
      `test.${part}`,
      ['fails', `test.${part} as callbook knows it`],
    ]),
  ),
  'idle test.status': ['fails', 'test.status as callbook knows it'],
}

const VITEST: Record<string, Told> = {
  nothing: ['is silent', ''],
  getSuiteHooks: ['fails', 'Move it into beforeEach'],
  'hooks.aroundEach': ['fails', 'its list of aroundEach hooks'],
  getCurrentSuite: ['warns', 'reaches the other describes too'],
  'collector.suite': ['fails', 'Move it into beforeEach'],
  'suite.tasks': ['fails', 'was not in place for its tests'],
  'test.onFinished': ['warns', 'onTestFailed does not hear'],
  'worker.current': ['warns', 'can leave patches behind'],
}

/** All that the runner printed under the project's name. A heading is a line that names a project. */
function outputOf({ output }: Run, part: string): string {
  const sections = output.split('Summary of all failing tests')[0]!.split(/^(?=.*<[\w. ]+> test\/)/m)
  return sections.filter((section) => section.split('\n')[0]!.includes(`<${part}>`)).join('')
}

function expectTold(output: string, [level, text]: Told): void {
  expect(output).toMatch(level === 'fails' ? /FAIL/ : /PASS|✓/)
  expect(output).toContain(text)
  if (level === 'warns') expect(output).toContain('callbook: This version of')
  if (level === 'is silent') expect(output).not.toContain('This version of')
}

// Each part is hidden in a project of its own, and one run has all the projects.
describe('under Jest', () => {
  const project = (part: string, file: string) => ({
    displayName: `<${part}>`,
    rootDir: ROOT,
    roots: [`<rootDir>/${FOLDER}`],
    testMatch: [`<rootDir>/${FOLDER}/${file}`],
    setupFilesAfterEnv: [`<rootDir>/${FOLDER}/hide-in-jest.cjs`],
    transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.jest.json' }] },
    globals: { HIDDEN: part, RETRIES: part === 'nothing' || JEST[part]![1] === RETRIED },
  })
  const runWith = (parts: string[], file: string) =>
    runFixture('jest', [], { config: { projects: parts.map((part) => project(part, file)) } })
  let run: Run
  beforeAll(async () => void (run = await runWith(Object.keys(JEST), 'uses-them.ts')))

  test.each(Object.entries(JEST))('hiding %s: %j', (part, told) => expectTold(outputOf(run, part), told))

  test('a file that does not use callbook passes, and is told nothing', async () => {
    const { code, output, tests } = await runWith(['state', 'test.fn', 'idle test.status'], 'uses-none.ts')
    expect([code, tests.length]).toEqual([0, 6])
    expect(output).not.toContain('This version of')
  })
})

describe('under Vitest', () => {
  test.each(Object.entries(VITEST))('hiding %s: %j', async (part, told) => {
    const { output } = await runFixture('vitest', [`${FOLDER}/uses-them.ts`], {
      setupFiles: [`./${FOLDER}/hide-in-vitest.mjs`],
      env: { HIDDEN: part },
    })
    expectTold(output, told)
  })
})

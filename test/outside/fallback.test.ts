import { wrongVerdicts } from '../matrix/verdicts.mjs'
import { RUNNERS, runFixture } from './support/run'

const FOLDER = 'test/outside/fixtures/fallback'
const HIDING = { jest: 'hide-jest-state.cjs', vitest: 'hide-vitest-hooks.mjs' }

test.each(RUNNERS)(
  "without %s's private state, there are file and test scopes, and concurrent tests are refused doubles",
  async (runner) => {
    const setupFiles = [`./${FOLDER}/${HIDING[runner]}`]
    const run = await runFixture(runner, [`${FOLDER}/*.fixture.ts`], { setupFiles })
    expect(wrongVerdicts(run.tests)).toEqual([])
    expect(new Set(run.tests.map(({ file }) => file)).size).toBe(2)
    expect(run.output).not.toMatch(/Failed Suites|Unhandled|failed to run/)
    expect(run.output.match(/callbook: This version of .* there are no describe scopes/g)).toHaveLength(2)
    expect(run.code).toBe(1)
  },
)

describe('without globals, a file that first imports callbook inside a test', () => {
  const runWith = (setup: string) =>
    runFixture('jest', [`${FOLDER}/late-import.cjs`], {
      setupFiles: [setup],
      config: { injectGlobals: false },
    })

  test('has its test scopes', async () => {
    const run = await runWith('callbook/setup')
    expect(run.statuses).toEqual({ imports: 'passed', 'is restored': 'passed' })
  })

  test('is told the way out if Jest does not show when its run starts', async () => {
    const run = await runWith(`./${FOLDER}/hide-jest-timeout.cjs`)
    expect(run.failure('imports')).toContain("list 'callbook/setup' in setupFilesAfterEnv")
  })

  test('is told the way out in the fallback', async () => {
    const run = await runWith(`./${FOLDER}/${HIDING.jest}`)
    expect(run.statuses).toEqual({ imports: 'failed', 'is restored': 'passed' })
    expect(run.failure('imports')).toContain("list 'callbook/setup' in setupFilesAfterEnv")
  })
})

import { wrongVerdicts } from '../matrix/verdicts.mjs'
import { RUNNERS, runFixture } from './support/run'

const FOLDER = 'test/outside/fixtures/concurrent'

test.each(RUNNERS)(
  'under %s, each concurrent test has its own doubles and its own verdict',
  async (runner) => {
    const run = await runFixture(runner, [`${FOLDER}/both.fixture.ts`, `${FOLDER}/*${runner}.fixture.ts`])
    expect(wrongVerdicts(run.tests)).toEqual([])
    expect(new Set(run.tests.map(({ file }) => file)).size).toBe(3)
    expect(run.output).not.toMatch(/Failed Suites|Unhandled|failed to run/)
    expect(run.code).toBe(1)
  },
)

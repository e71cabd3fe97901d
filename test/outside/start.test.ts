import { wrongVerdicts } from '../matrix/verdicts.mjs'
import { runFixture } from './support/run'

const FOLDER = 'test/outside/fixtures/start'

test.each(['setupFiles', 'setupFilesAfterEnv'])(
  "Jest's automock leaves callbook alone in %s",
  async (list) => {
    const run = await runFixture('jest', [`${FOLDER}/automock-*.cjs`], {
      setupFiles: [],
      config: { automock: true, [list]: ['callbook/setup'] },
    })
    expect([wrongVerdicts(run.tests), run.tests.length]).toEqual([[], 5])
  },
)

test("Jest's retry of a whole file keeps the file's scope until the last attempt is over", async () => {
  const run = await runFixture('jest', [`${FOLDER}/whole-file-retry.cjs`])
  expect([wrongVerdicts(run.tests), run.tests.length]).toEqual([[], 3])
  expect(run.output.match(/callbook: Unused stub: idle/g)).toHaveLength(1)
})

test('a worker thread refuses a time zone that it cannot have', async () => {
  const run = await runFixture('vitest', [`${FOLDER}/zone.ts`], {
    config: { pool: 'threads' },
    env: { TZ: 'Europe/Paris' },
  })
  expect([wrongVerdicts(run.tests), run.tests.length]).toEqual([[], 2])
})

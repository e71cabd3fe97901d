import { asUserSees } from '../matrix/verdicts.mjs'
import { RUNNERS, runFixture } from './support/run'

const FOLDER = 'test/outside/fixtures/neutral'

test.each(RUNNERS)('under %s, the setup line changes no result and no error', async (runner) => {
  const observe = async (setupFiles: string[]) => {
    // With CI set, neither runner writes a snapshot into the checkout.
    const { tests } = await runFixture(runner, [`${FOLDER}/{both,${runner}*}.fixture.ts`], {
      setupFiles,
      env: { CI: 'true' },
    })
    const inFileOrder = tests.toSorted((a, b) => a.file.localeCompare(b.file))
    return inFileOrder.map((test) => ({ ...test, messages: test.messages.map(asUserSees) }))
  }
  const without = await observe([])
  expect(without.map(({ status }) => status)).toEqual(expect.arrayContaining(['passed', 'failed', 'skipped']))
  expect(await observe(['callbook/setup'])).toEqual(without)
})

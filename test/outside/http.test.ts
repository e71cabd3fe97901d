import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { node, RUNNERS, runFixture } from './support/run'

const FIXTURES = 'test/outside/fixtures/http'

let server: Server
let hits: string[]
let env: { SERVER: string; CASSETTES: string; CI: undefined }

beforeEach(async () => {
  hits = []
  server = createServer((request, response) => response.end(`hit ${hits.push(request.url!)}`))
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const SERVER = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  env = { SERVER, CASSETTES: mkdtempSync(join(tmpdir(), 'callbook-')), CI: undefined }
})

afterEach(() => {
  server.close()
  rmSync(env.CASSETTES, { recursive: true })
})

function cassettes(): Record<string, string> {
  const names = readdirSync(env.CASSETTES, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.har'),
  )
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(env.CASSETTES, name), 'utf8')]))
}

const statusesOf = ({ tests }: { tests: { status: string }[] }) => tests.map(({ status }) => status)

describe.each(RUNNERS)('%s', (runner) => {
  test('patches do not stack over the files of one worker', async () => {
    const config = runner === 'vitest' ? { isolate: false } : {}
    const run = await runFixture(runner, [`${FIXTURES}/one-worker-*.fixture.ts`], { env, config })
    expect(statusesOf(run), run.output).toEqual(Array(6).fill('passed'))
    expect(hits).toEqual(['/real', '/real', '/real'])
  })

  test('undici may be loaded late', async () => {
    const run = await runFixture(runner, [`${FIXTURES}/late-undici.fixture.ts`], { env })
    expect(statusesOf(run), run.output).toEqual(['passed', 'passed'])
  })

  test('each test has its own recording, which replays in CI, alone, and after a failed run', async () => {
    const run = (more: object) =>
      runFixture(runner, [`${FIXTURES}/recording.fixture.ts`], { env: { ...env, ...more } })

    expect(statusesOf(await run({}))).toEqual(Array(5).fill('passed'))
    const recorded = cassettes()
    expect(new Set(Object.keys(recorded).map((name) => name.toLowerCase())).size).toBe(4)

    const failed = await run({ TAPE_MODE: 'record', FAIL: '1' })
    expect(statusesOf(failed)).toEqual(['failed', 'failed', 'failed', 'failed', 'passed'])
    expect(cassettes()).toEqual(recorded)

    const replayed = await run({ CI: 'true', ONLY_SECOND: '1' })
    expect(statusesOf(replayed), replayed.output).toEqual(['passed', 'passed', 'passed', 'skipped', 'passed'])
    expect(hits).toHaveLength(10)
  })
})

test('a cassette that Jest recorded replays under Vitest', async () => {
  for (const runner of RUNNERS) {
    expect((await runFixture(runner, [`${FIXTURES}/recording.fixture.ts`], { env })).code).toBe(0)
  }
  expect(hits).toHaveLength(5)
})

test.each([
  ['jest', { testEnvironment: 'jsdom' }],
  ['vitest', { environment: 'jsdom' }],
] as const)('stubs, cassettes and blocking work in the jsdom of %s', async (runner, config) => {
  const run = await runFixture(runner, [`${FIXTURES}/jsdom.fixture.ts`], { env, config })
  expect(statusesOf(run), run.output).toEqual(['passed', 'passed', 'passed', 'passed', 'failed'])
  expect(run.failure('a blocked request fails')).toContain('/blocked was blocked')
  expect(hits).toEqual(['/taped?key=hush-hush'])
  expect(cassettes()['jsdom.har']).not.toContain('hush')
})

test('a kill during a write leaves the old file whole', async () => {
  const old = '{"log":{"entries":[]}}'
  writeFileSync(join(env.CASSETTES, 'tape.har'), old)
  const { code } = await node([`${FIXTURES}/killed-while-writing.mjs`], env)

  expect(code).not.toBe(0)
  expect(cassettes()).toEqual({ 'tape.har': old })
  const [draft] = readdirSync(env.CASSETTES).filter((name) => name.endsWith('.tmp'))
  expect(readFileSync(join(env.CASSETTES, draft!), 'utf8')).toContain('"creator"')
})

test('the main entry loads none of it, and the ESM and CJS builds share their stubs', async () => {
  expect(await node([`${FIXTURES}/without-a-runner.cjs`], env)).toMatchObject({
    code: 0,
    output: 'one two\n',
  })
  expect(hits).toEqual([])
})

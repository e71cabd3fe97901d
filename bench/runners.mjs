import { spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
export const SCRATCH = join(ROOT, 'bench/.cache')

export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1]
}

/** Runs a real runner with one worker, and gives its time in milliseconds and the medians that its tests noted. */
export function run(runner, files, { setup = 'callbook/setup', env, nodeFlags = ['--expose-gc'] } = {}) {
  mkdirSync(SCRATCH, { recursive: true })
  const [config, results] = [join(SCRATCH, `${runner}.config.mjs`), join(SCRATCH, 'results')]
  const settings =
    runner === 'jest'
      ? {
          rootDir: ROOT,
          roots: ['<rootDir>/bench'],
          testMatch: [`<rootDir>/${files}`],
          setupFiles: setup ? [setup] : [],
          transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.jest.json' }] },
          reporters: ['summary'],
        }
      : {
          test: {
            root: ROOT,
            include: [files],
            setupFiles: setup ? [setup] : [],
            globals: true,
            maxWorkers: 1,
            execArgv: nodeFlags,
            reporters: ['dot'],
          },
        }
  // Node loads the built package itself, as it does one in node_modules. JSON has no regular expressions.
  const asInstalled = String.raw`if (config.test) config.test.server = { deps: { external: [/\/dist\/[^/]+\.mjs$/] } }`
  writeFileSync(config, `const config = ${JSON.stringify(settings)}\n${asInstalled}\nexport default config`)
  writeFileSync(results, '')
  const command =
    runner === 'jest'
      ? [...nodeFlags, 'node_modules/jest/bin/jest.js', '-i']
      : ['node_modules/vitest/vitest.mjs', 'run']
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, [...command, '--config', config], {
    cwd: ROOT,
    env: { ...process.env, ...env, BENCH_RESULTS: results },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 600_000,
  })
  const elapsed = performance.now() - start
  if (status !== 0) throw new Error(`${runner} failed on ${files}:\n${(stdout + stderr).slice(-4000)}`)
  const lines = readFileSync(results, 'utf8').split('\n').filter(Boolean)
  return { ...Object.fromEntries(lines.map((line) => JSON.parse(line))), elapsed }
}

export function cleanUp() {
  rmSync(SCRATCH, { recursive: true, force: true })
}

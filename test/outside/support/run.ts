import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url))
export const RUNNERS = ['jest', 'vitest'] as const
export type RunnerName = (typeof RUNNERS)[number]

export interface Exit {
  code: number
  /** Standard output and error, colours and all. */
  raw: string
  output: string
}

/** Runs Node in the project's root, free of the outer runner's environment. */
export function node(args: string[], env: Record<string, string | undefined> = {}): Promise<Exit> {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|JEST|NODE_OPTIONS|FORCE_COLOR|NO_COLOR)/.test(name),
  )
  const options = { cwd: ROOT, env: { ...Object.fromEntries(inherited), ...env }, maxBuffer: 1 << 26 }
  return new Promise((resolve) =>
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      const raw = stdout + stderr
      resolve({ code: error ? Number(error.code ?? 1) : 0, raw, output: stripVTControlCharacters(raw) })
    }),
  )
}

export interface TestResult {
  file: string
  title: string
  status: string
  messages: string[]
}

export interface Run extends Exit {
  tests: TestResult[]
  /** By title: `passed`, `failed` or `skipped`. */
  statuses: Record<string, string>
  /** All that one test failed with. */
  failure(title: string): string
}

export interface RunOptions {
  /** Default: `['callbook/setup']`. */
  setupFiles?: string[]
  /** More of the runner's config. */
  config?: object
  env?: Record<string, string | undefined>
}

/** Runs a real runner, with one worker, on files or globs relative to the project's root. */
export async function runFixture(
  runner: RunnerName,
  files: string[],
  options: RunOptions = {},
): Promise<Run> {
  const folder = mkdtempSync(join(tmpdir(), 'callbook-'))
  const report = join(folder, 'report.json')
  const { setupFiles = ['callbook/setup'], config, env } = options
  const command =
    runner === 'jest'
      ? ['node_modules/jest/bin/jest.js', '--config=test/outside/support/jest.config.js', '-i', '--json']
      : [
          'node_modules/vitest/vitest.mjs',
          'run',
          '--config=test/outside/support/vitest.config.js',
          '--reporter=default',
          '--reporter=json',
        ]
  try {
    const exit = await node([...command, `--outputFile=${report}`], {
      ...env,
      FIXTURE: JSON.stringify({ files, setupFiles, config }),
    })
    const tests = readReport(report, exit)
    return {
      ...exit,
      tests,
      statuses: Object.fromEntries(tests.map(({ title, status }) => [title, status])),
      failure: (title) => tests.find((test) => test.title === title)!.messages.join('\n'),
    }
  } finally {
    rmSync(folder, { recursive: true })
  }
}

function readReport(path: string, exit: Exit): TestResult[] {
  let report
  try {
    report = JSON.parse(readFileSync(path, 'utf8'))
  } catch (cause) {
    throw new Error(`The runner wrote no report:\n${exit.output}`, { cause })
  }
  return report.testResults.flatMap((file: any) =>
    file.assertionResults.map((test: any) => ({
      file: file.name,
      title: test.title,
      status: test.status === 'pending' ? 'skipped' : test.status,
      messages: test.failureMessages.map(stripVTControlCharacters),
    })),
  )
}

// Runs the recipes as a user would have them: against callbook's packed tarball, under both runners.
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const recipes = fileURLToPath(new URL('.', import.meta.url))
const root = join(recipes, '../..')

/** Whether the command succeeded. */
function run(command, args, cwd = recipes) {
  console.log(`\n> ${[command, ...args].join(' ')}`)
  // On Windows, npm is a batch file.
  const shell = process.platform === 'win32' && command === 'npm'
  const { status, error } = spawnSync(command, args, { cwd, stdio: 'inherit', shell })
  if (error) console.error(error.message)
  return status === 0
}

function install() {
  const quiet = ['--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts']
  const folder = mkdtempSync(join(tmpdir(), 'callbook-recipes-'))
  try {
    return (
      run('npm', ['ci', '--include=dev', ...quiet]) &&
      run('npm', ['run', 'build'], root) &&
      run('npm', ['pack', '--ignore-scripts', '--loglevel=warn', '--pack-destination', folder], root) &&
      run('npm', ['install', '--no-save', '--include=dev', ...quiet, join(folder, readdirSync(folder)[0])])
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const CHECKS = {
  types: ['node_modules/typescript/bin/tsc'],
  // PGlite loads its WebAssembly with import(), which Jest allows only with this flag.
  Jest: [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    'node_modules/jest/bin/jest.js',
  ],
  Vitest: ['node_modules/vitest/vitest.mjs', 'run'],
}

const failed = install()
  ? Object.keys(CHECKS).filter((name) => !run(process.execPath, CHECKS[name]))
  : ['installation']

if (failed.length > 0) {
  console.error(`\nThe recipes failed: ${failed.join(', ')}.`)
  process.exitCode = 1
}

// Installs the clients, gives them the built package as a user would have it, and runs the table under both runners.
import { spawnSync } from 'node:child_process'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const here = fileURLToPath(new URL('.', import.meta.url))
const root = join(here, '../..')

/** Whether the command succeeded. */
function run(command, args, cwd = here) {
  console.log(`\n> ${[command, ...args].join(' ')}`)
  // On Windows, npm is a batch file.
  const shell = process.platform === 'win32' && command === 'npm'
  const { status, error } = spawnSync(command, args, { cwd, stdio: 'inherit', shell })
  if (error) console.error(error.message)
  return status === 0
}

function install() {
  const quiet = ['--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts']
  if (!run('npm', ['ci', '--include=dev', ...quiet]) || !run('npm', ['run', 'build'], root)) return false
  for (const name of ['package.json', 'dist']) {
    cpSync(join(root, name), join(here, 'node_modules/callbook', name), { recursive: true })
  }
  return true
}

const RUNNERS = {
  // got and ky are ES modules.
  Jest: [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    join(root, 'node_modules/jest/bin/jest.js'),
  ],
  Vitest: [join(root, 'node_modules/vitest/vitest.mjs'), 'run'],
}

const failed = install()
  ? Object.keys(RUNNERS).filter((name) => !run(process.execPath, RUNNERS[name]))
  : ['installation']

if (failed.length > 0) {
  console.error(`\nThe clients failed: ${failed.join(', ')}.`)
  process.exitCode = 1
}

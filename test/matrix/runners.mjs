// Starts Jest or Vitest in a project, configured as a cell says.
import fs from 'node:fs'
import { delimiter, join } from 'node:path'
import { definingPaths, filesIn, importingGlobals, importingImmediates } from './sources.mjs'

export const runnerOf = (cell) => (cell.project.startsWith('jest') ? 'jest' : 'vitest')

/** Copies `files` into the project, beside the runner's config. */
export function prepare(project, cell, files) {
  const all = { ...filesIn('test/matrix/config'), ...files }
  for (const path of Object.keys(all).filter((path) => /^test\/.*\.ts$/.test(path))) {
    if (cell.globals === false) all[path] = importingGlobals(all[path], runnerOf(cell))
    if (cell.jsdom) all[path] = importingImmediates(all[path])
    if (cell.esm) all[path] = definingPaths(all[path])
  }
  project.lay(all)
}

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'))
  const found = candidates.find((path) => fs.existsSync(path))
  if (!found) throw new Error('There is no chromium on the PATH. On Debian: apt-get install chromium')
  return found
}

const COMMANDS = {
  jest: [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    'node_modules/jest/bin/jest.js',
    '--config=test/matrix/config/jest.config.cjs',
    '--seed=1',
  ],
  vitest: ['node_modules/vitest/vitest.mjs', 'run', '--config=test/matrix/config/vitest.config.mjs'],
}

/**
 * Runs the test files at `paths`, in that order unless the cell shuffles. It gives `{ tests, errors, ok, output }`,
 * where `errors` are those of files and describes.
 */
export async function run(project, cell, paths, { args = [], skip, env, ...overrides } = {}) {
  const report = join(project.folder, 'report.json')
  fs.rmSync(report, { force: true })
  const settings = {
    setup: ['callbook/setup'],
    workers: 1,
    ...cell,
    ...overrides,
    config: { ...cell.config, ...overrides.config },
    chromium: cell.browser && findChromium(),
    paths,
    report,
  }
  const byName = skip?.length ? [`--testNamePattern=^(?!.*(${skip.join('|')}))`] : []
  const exit = await project.node(cell.node, [...COMMANDS[runnerOf(cell)], ...byName, ...args], {
    ...env,
    MATRIX: JSON.stringify(settings),
  })
  if (!fs.existsSync(report)) throw new Error(`The runner wrote no report.\n${exit.output.slice(-4000)}`)
  return { ...exit, ...JSON.parse(project.read('report.json')) }
}

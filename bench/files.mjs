// Whole runner processes on many small test files: what a suite pays for loading us again for each of them.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { median, run, SCRATCH } from './runners.mjs'

const TESTS = 20
const ROUNDS = 3
// Vitest starts a process for each file, so it needs fewer for the start of the run to stop mattering.
const FILES = { jest: 100, vitest: 25 }

const SERVICE = 'const service = { find() {}, save() {} }'
const withTwoDoubles = (stubbing) => (i) => `
  const find = ${stubbing('find')}.mockReturnValue({ id: ${i} })
  const save = ${stubbing('save')}.mockReturnValue(true)
  service.save(service.find(${i}))
  expect(find).toHaveBeenCalledWith(${i})
  expect(save).toHaveBeenCalledWith({ id: ${i} })`

/** Each gives the top of a file, and the body of its tests. */
const SUITES = {
  plain: () => ['', (i) => `expect(${i}).toBe(${i})`],
  callbook: (runner) => [
    `${runner === 'jest' ? "const { stub } = require('callbook')" : "import { stub } from 'callbook'"}\n${SERVICE}`,
    withTwoDoubles((key) => `stub(service, '${key}')`),
  ],
  native(runner) {
    const api = runner === 'jest' ? 'jest' : 'vi'
    return [
      `${SERVICE}\nafterEach(() => ${api}.restoreAllMocks())`,
      withTwoDoubles((key) => `${api}.spyOn(service, '${key}')`),
    ]
  },
}

/** Writes the files, and gives the pattern that finds them. */
export function writeSuite(runner, name, count = FILES[runner]) {
  const [top, body] = SUITES[name](runner)
  const tests = Array.from({ length: TESTS }, (_, i) => `test('${i}', () => {${body(i)}\n})`)
  const [folder, extension] = [`${runner}-${name}`, runner === 'jest' ? 'cjs' : 'mjs']
  mkdirSync(join(SCRATCH, folder), { recursive: true })
  for (let i = 0; i < count; i++)
    writeFileSync(join(SCRATCH, folder, `${i}.test.${extension}`), [top, ...tests].join('\n'))
  return `bench/.cache/${folder}/*.test.${extension}`
}

export function emptySetup(runner) {
  const path = join(SCRATCH, runner === 'jest' ? 'empty.cjs' : 'empty.mjs')
  mkdirSync(SCRATCH, { recursive: true })
  writeFileSync(path, '')
  return path
}

/** The median seconds of each `[suite, setup file]`. They take turns, and at going first. */
export function timeSuites(runner, ...contenders) {
  const patterns = contenders.map(([name]) => writeSuite(runner, name))
  const times = contenders.map(() => [])
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const i = (round + turn) % contenders.length
      times[i].push(run(runner, patterns[i], { setup: contenders[i][1], nodeFlags: [] }).elapsed / 1000)
    }
  }
  return times.map(median)
}

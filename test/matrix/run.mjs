// Runs callbook's packed tarball in real consumer projects. See docs/compatibility.md.
//   node test/matrix/run.mjs [part of a cell's name…] [--only=<check>] [--files=<part of a suite file's path>] [--jobs=2] [--list]
import { parseArgs } from 'node:util'
import { cells } from './cells.mjs'
import { Project, pack, workFolder } from './project.mjs'

const { values: flags, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    files: { type: 'string' },
    jobs: { type: 'string', default: '2' },
    list: { type: 'boolean' },
  },
})

const checksOf = (cell) => cell.checks.filter(({ name }) => !flags.only || name === flags.only)
const matches = (filter, { name }) =>
  cells.some((cell) => cell.name === filter) ? name === filter : name.includes(filter)
const chosen = cells.filter(
  (cell) =>
    checksOf(cell).length > 0 && (filters.length === 0 || filters.some((filter) => matches(filter, cell))),
)

function refuse(problem) {
  console.error(`${problem} The cells and their checks are:\n${listOf(cells)}`)
  process.exit(2)
}

function listOf(some) {
  return some.map((cell) => `  ${label(cell)}${cell.checks.map(({ name }) => name).join(', ')}`).join('\n')
}

function label({ name, node }) {
  return `${name.padEnd(24)} Node ${node}  `
}

const seconds = (since) => `${Math.round((Date.now() - since) / 1000)} s`

/** Prints the cell's line, and below it whatever went wrong. */
async function runCell(cell, project) {
  const start = Date.now()
  const summaries = []
  const problems = []
  for (const check of checksOf(cell)) {
    try {
      await project.install()
      summaries.push(`${check.name} ${await check(project, { ...cell, files: flags.files })}`)
    } catch (error) {
      summaries.push(`${check.name} FAILED`)
      problems.push(`${check.name}: ${error.message}`.replace(/^/gm, '       '))
    }
  }
  const verdict = problems.length > 0 ? 'FAIL' : 'ok  '
  console.log(
    [`${verdict} ${label(cell)}${summaries.join(', ')} (${seconds(start)})`, ...problems].join('\n'),
  )
  return problems.length === 0
}

const unknown = filters.find((filter) => !cells.some((cell) => matches(filter, cell)))
if (unknown) refuse(`No cell is named like "${unknown}".`)
if (chosen.length === 0) refuse(`No chosen cell has the check "${flags.only}".`)
if (!/^[1-9]\d*$/.test(flags.jobs)) refuse(`--jobs takes a whole number from 1, not "${flags.jobs}".`)

if (flags.list) {
  console.log(listOf(chosen))
} else {
  const start = Date.now()
  const tarball = await pack()
  // The cells of one project share its folder, so they run one after another.
  const queue = [...new Set(chosen.map(({ project }) => project))]
  let passed = 0
  const work = async () => {
    for (let name; (name = queue.shift());) {
      const project = new Project(name, tarball)
      for (const cell of chosen) if (cell.project === name && (await runCell(cell, project))) passed++
    }
  }
  await Promise.all(Array.from({ length: Number(flags.jobs) }, work))
  console.log(`Took ${seconds(start)}. The projects are kept for next time in ${workFolder}`)
  console.log(`matrix: ${passed} passed, ${chosen.length - passed} failed`)
  process.exitCode = passed === chosen.length ? 0 : 1
}

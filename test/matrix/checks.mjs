// What a cell can check. Each gives a short summary, or throws with everything that went wrong.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { isBuiltin } from 'node:module'
import { typescriptVersions } from './packages.mjs'
import { tool } from './project.mjs'
import { prepare, run, runnerOf } from './runners.mjs'
import { filesIn, HEAVY, needsOf } from './sources.mjs'
import { asUserSees, wrongVerdicts } from './verdicts.mjs'

const FIXTURES = 'test/outside/fixtures'
const MAX_SHOWN = 25

function briefly(problem) {
  const lines = problem
    .split('\n')
    .filter((line) => !/^\s+at .*(node_modules|node:|<anonymous>\)$)/.test(line))
  return lines.slice(0, 20).join('\n')
}

function insist(problems) {
  if (problems.length === 0) return
  const shown = problems.slice(0, MAX_SHOWN).map((problem) => briefly(problem))
  throw new Error([`${problems.length} wrong`, ...shown].join('\n\n'))
}

/** A file whose name has the word `jest`, `vitest`, `esm`, `cjs`, `dom` or `bare` (no globals) is for those cells. */
function isFor(cell, path) {
  const runner = runnerOf(cell)
  const traits = {
    jest: runner === 'jest',
    vitest: runner === 'vitest',
    esm: cell.esm,
    cjs: !cell.esm,
    dom: cell.dom || cell.jsdom || cell.browser,
    bare: cell.globals === false,
  }
  const words = path.split('/').pop().split(/[-.]/)
  return words.every((word) => !(word in traits) || traits[word])
}

const fixturesFor = (cell, files) =>
  Object.keys(files).filter((path) => path.endsWith('.fixture.ts') && isFor(cell, path))

/** Runs the files, and holds every test, describe and file to what its title says. */
async function runAsTitled(project, cell, paths, options) {
  const { tests: all, errors, ok, output } = await run(project, cell, paths, options)
  const tests = all.filter(({ status }) => !(options.skip && status === 'skipped'))
  const problems = wrongVerdicts(tests)
  const meant = new Set()
  for (const file of paths) {
    const titles = all.filter((test) => test.file === file).map(({ title }) => title)
    const text = file.includes('unloadable')
      ? 'while it loads'
      : /\[the file fails: (.*?)\]/.exec(titles[0])?.[1]
    const found = errors.filter((error) => text && error.file === file && error.message.includes(text))
    if (found.length > 0) found.forEach((error) => meant.add(error))
    else if (text) problems.push(`${file} did not fail with "${text}"`)
    else if (titles.length === 0) problems.push(`${file} ran no test`)
  }
  for (const error of errors) if (!meant.has(error)) problems.push(`${error.file}\n${error.message}`)
  const shouldPass = errors.length === 0 && tests.every(({ status }) => status !== 'failed')
  if (!all.some(({ status }) => status === 'passed' || status === 'failed')) problems.push('Nothing ran.')
  if (ok !== shouldPass) problems.push(`The exit code is wrong.\n${output.slice(-1500)}`)
  problems.push(...(output.match(/.*(DeprecationWarning|is deprecated).*/g) ?? []))
  insist(problems)
  return tests.length
}

/** The suite's own helpers need Node, so a browser gets stand-ins. */
function suiteFiles(cell) {
  // A few tests reach into src/ for a pure function.
  const files = filesIn('test/suite', 'src', 'test/matrix/modes', 'test/matrix/browser')
  if (!cell.browser) return files
  return {
    ...files,
    'test/suite/support/node.ts': files['test/suite/support/index.ts'],
    'test/suite/support/index.ts': files['test/matrix/browser/support.ts'],
    'test/suite/clock/support.ts': files['test/matrix/browser/clock-support.ts'],
  }
}

/** The shared suite, and the tests of the cell's own mode. */
export async function suite(project, cell) {
  const files = suiteFiles(cell)
  const isMissing = (id) => HEAVY.includes(id) || (cell.browser && (id === 'callbook/http' || isBuiltin(id)))
  const applies = (path) => !cell.leaveOut?.test(path) && !needsOf(path, files).some(isMissing)
  const all = Object.keys(files).filter((path) => path.startsWith('test/suite') && path.endsWith('.test.ts'))
  const paths = all.filter((path) => applies(path) && path.match(cell.files ?? ''))
  const modes = fixturesFor(cell, files).filter(applies)
  prepare(project, cell, files)
  const count = await runAsTitled(project, cell, [...paths, ...modes], {
    skip: cell.cannotRun ?? [],
  })
  if (cell.coverage && !project.read('coverage/coverage-summary.json').includes('modes/checkout.ts'))
    insist(['The code under test was not measured.'])
  return `${count} (${paths.length} of ${all.length} files)`
}

/** Tests that must fail, hooks that throw, retries and concurrent tests. Their order matters. */
export async function scenarios(project, cell) {
  const files = filesIn('test/matrix/scenarios', `${FIXTURES}/${cell.browser ? 'fallback' : 'concurrent'}`)
  const paths = fixturesFor(cell, files).filter((path) => !path.includes('plain-hooks'))
  prepare(project, cell, files)
  return runAsTitled(project, cell, paths, { shuffle: false })
}

/** With the runner's private state taken away. */
export async function fallback(project, cell) {
  const files = filesIn(`${FIXTURES}/fallback`)
  const hiding = runnerOf(cell) === 'jest' ? 'hide-jest-state.cjs' : 'hide-vitest-hooks.mjs'
  prepare(project, cell, files)
  const setup = [`./${FIXTURES}/fallback/${hiding}`]
  return runAsTitled(project, cell, fixturesFor(cell, files), { setup, shuffle: false })
}

/** Jest's `automock: true`, with the setup line in either list, and files that do and do not import callbook. */
export async function automock(project, cell) {
  const files = filesIn(`${FIXTURES}/start`)
  const paths = Object.keys(files).filter((path) => path.includes('/automock-'))
  prepare(project, cell, files)
  const runWith = (afterEnv) => runAsTitled(project, cell, paths, { afterEnv, config: { automock: true } })
  return (await runWith(false)) + (await runWith(true))
}

/** Files that never reach an `afterAll`, each followed by another in the same worker. */
export async function leftovers(project, cell) {
  const files = filesIn('test/matrix/leftovers')
  prepare(project, cell, files)
  const [skipped, witness, unloadable, otherWitness, hint] = Object.keys(files)
  const options = { shuffle: false, coverage: undefined }
  if (runnerOf(cell) === 'jest')
    return runAsTitled(project, cell, [skipped, witness, unloadable, otherWitness], options)
  // With this setup file, no later install tidies up after the first file.
  const unisolated = {
    ...options,
    setup: ['./test/matrix/config/only-imports.mjs'],
    config: { isolate: false },
  }
  const afterSkipped = await runAsTitled(project, cell, [skipped, witness, hint], unisolated)
  return afterSkipped + (await runAsTitled(project, cell, [unloadable, otherWitness], unisolated))
}

/** A suite that uses no callbook gives the same results, errors and snapshots with and without the setup line. */
export async function neutrality(project, cell) {
  const files = filesIn(`${FIXTURES}/neutral`)
  const observe = async (setup) => {
    prepare(project, cell, files)
    const options = { setup, shuffle: false, coverage: undefined }
    const { tests, errors } = await run(project, cell, fixturesFor(cell, files), options)
    const snapshots = `${FIXTURES}/neutral/__snapshots__`
    return [
      ...tests.map(({ title, status, messages }) => [`${title}: ${status}`, ...messages].join('\n')),
      ...errors.map(({ file, message }) => `${file}\n${message}`),
      ...project.list(snapshots).map((name) => project.read(`${snapshots}/${name}`)),
    ].map(asUserSees)
  }
  const without = await observe([])
  const withSetup = await observe(cell.setup ?? ['callbook/setup'])
  const only = (these, others, label) =>
    these.filter((item) => !others.includes(item)).map((item) => `${label}: ${item}`)
  insist([...only(without, withSetup, 'without the setup line'), ...only(withSetup, without, 'with it')])
  if (without.length !== withSetup.length) insist([`${without.length} results became ${withSetup.length}.`])
  if (
    !['passed', 'failed', 'skipped', 'exports'].every((word) => without.some((item) => item.includes(word)))
  )
    insist([
      `The fixtures did not all run.\n${without.filter((item) => item.startsWith(FIXTURES)).join('\n')}`,
    ])
  return without.length
}

/** Two shards of two workers each record cassettes, and then replay them with the server gone. */
export async function cassettes(project, cell) {
  const [source] = Object.values(filesIn('test/matrix/cassettes'))
  const paths = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => `weather/${name}.test.ts`)
  prepare(project, cell, Object.fromEntries(paths.map((path) => [path, source])))
  const runShards = async (env) => {
    const tests = []
    for (const shard of ['1/2', '2/2']) {
      const result = await run(project, cell, paths, { workers: 2, args: [`--shard=${shard}`], env })
      insist([...wrongVerdicts(result.tests), ...result.errors.map(({ message }) => message)])
      tests.push(...result.tests)
    }
    return tests.length
  }

  let requests = 0
  const server = createServer((request, response) => (requests++, response.end(request.url)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const API = `http://127.0.0.1:${server.address().port}`
  try {
    const recorded = await runShards({ API })
    const replayed = await runShards({ API, CI: 'true' })
    const written = project.list('weather/__cassettes__').filter((name) => name.endsWith('.har')).length
    const counts = { recorded, replayed, written, requests }
    if (Object.values(counts).some((count) => count !== paths.length * 3))
      insist([`Each count should be ${paths.length * 3}: ${JSON.stringify(counts)}`])
    return recorded + replayed
  } finally {
    server.close()
  }
}

export async function nodeTest(project, cell) {
  const files = filesIn('test/matrix/node-test')
  project.lay(files)
  const { ok, output } = await project.node(cell.node, [
    '--test',
    '--test-reporter=tap',
    ...Object.keys(files),
  ])
  const passed = Number(/^# pass (\d+)/m.exec(output)?.[1])
  if (!ok || !(passed > 0)) throw new Error(output)
  return passed
}

const RESOLUTIONS = {
  nodenext: { module: 'nodenext', extensions: ['mts', 'cts'] },
  bundler: { module: 'esnext', extensions: ['ts'] },
  node10: { module: 'commonjs', extensions: ['ts'] },
}

/** Compiles a user's file with `skipLibCheck` off, for each of the cell's compilers and resolutions. */
export async function types(project, cell) {
  const { 'test/matrix/types/consumer.ts': consumer } = filesIn('test/matrix/types')
  const source = `${cell.imports ?? ''}\n${consumer}`
  const problems = []
  for (const [version, moduleResolution] of cell.compilers) {
    const { module, extensions } = RESOLUTIONS[moduleResolution]
    // Vitest has no types for require().
    const files = extensions.filter((ext) => !(ext === 'cts' && cell.esm)).map((ext) => `consumer.${ext}`)
    const compilerOptions = {
      module,
      moduleResolution,
      target: 'es2022',
      types: ['node', ...(cell.types ?? [])],
      strict: true,
      skipLibCheck: false,
      noEmit: true,
      ...(version === 6 && moduleResolution === 'node10' && { ignoreDeprecations: '6.0' }),
    }
    project.lay({
      ...Object.fromEntries(files.map((file) => [file, source])),
      'tsconfig.json': JSON.stringify({ compilerOptions, files }),
    })
    const compiler = await tool('typescript', typescriptVersions[version])
    const { ok, output } = await project.node(cell.node, [`${compiler}/bin/tsc`])
    if (!ok) problems.push(`TypeScript ${version}, ${moduleResolution}:\n${output}`)
  }
  insist(problems)
  return cell.compilers.map((pair) => pair.join(' ')).join(', ')
}

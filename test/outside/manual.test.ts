import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import ts from 'typescript'
import { PAGES, quotesOf, read, snippetsOf } from './support/manual'
import { node, ROOT, runFixture, RUNNERS, type Run } from './support/run'

const FOLDER = 'test/outside/.cache/manual'
// While writing a page, `PAGE=tutorial` runs only the snippets of the pages that match.
const snippets = PAGES.filter((page) => page.match(process.env.PAGE ?? '')).flatMap(snippetsOf)

/** Places and ports vary, and the padding and line breaks around a place go with its length. */
const normalise = (message: string) =>
  message
    .replace(/\s+[^\s(]*\.[cm]?[jt]s:\d+/g, ' <place>')
    .replace(/(127\.0\.0\.1|localhost):\d+/g, '$1:<port>')
    .trim()

describe('the snippets', () => {
  beforeAll(() => {
    for (const { name, files } of snippets)
      for (const [file, code] of Object.entries(files)) {
        const path = join(ROOT, FOLDER, name, file)
        mkdirSync(dirname(path), { recursive: true })
        writeFileSync(path, code)
      }
    const config = { extends: '../../../tsconfig.json', include: ['**/*.ts'], exclude: [] }
    writeFileSync(join(ROOT, FOLDER, 'tsconfig.json'), JSON.stringify(config))
    return () => rmSync(join(ROOT, FOLDER), { recursive: true })
  })

  test('compile', async () => {
    expect(await node(['node_modules/typescript/bin/tsc', '-p', FOLDER])).toMatchObject({
      code: 0,
      output: '',
    })
  })

  describe.each(RUNNERS)('under %s', (runner) => {
    let run: Run
    const own = snippets.filter(({ runners }) => runners.includes(runner))
    const paths = own.map(({ name }) => `${FOLDER}/${name}/${name}.test.ts`)
    beforeAll(async () => void (run = await runFixture(runner, paths)))

    test.each(own)('$name', ({ name, message }) => {
      const tests = run.tests.filter(({ file }) => basename(file) === `${name}.test.ts`)
      expect(tests.length, run.output).toBeGreaterThan(0)
      const failures = tests.flatMap(({ messages }) => messages).join('\n')
      if (message === undefined) return expect(failures).toBe('')
      // Pages show Jest's diff; Vitest lays its own out differently.
      expect(normalise(failures)).toContain(
        normalise(runner === 'jest' ? message : message.split('- Expected')[0]),
      )
    })
  })
})

test('the reference has every export and matcher', async () => {
  const entries = ['index', 'setup', 'matchers', 'http'].map((entry) => join(ROOT, `dist/${entry}.d.mts`))
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] })
  const checker = program.getTypeChecker()
  const exported = entries.flatMap((entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!),
  )
  const { matchers } = await import('callbook/matchers')
  const names = [...exported.map(({ name }) => name), ...Object.keys(matchers)]
  const reference = read('docs/reference.md')
  expect(names).toEqual(expect.arrayContaining(['stub', 'Double', 'install', 'useCassette', 'toChangeValue']))
  expect(names.filter((name) => !new RegExp(`^\\|[^|]*\`${name}\\b`, 'm').test(reference))).toEqual([])
})

test("the README's picture is what its script draws today", async () => {
  const fresh = 'test/outside/.cache/failure.svg'
  mkdirSync(join(ROOT, dirname(fresh)), { recursive: true })
  expect(await node(['scripts/picture.mjs', fresh])).toMatchObject({ code: 0, output: '' })
  expect(read(fresh)).toContain('Is an await missing')
  expect(read('docs/failure.svg'), 'Run node scripts/picture.mjs').toBe(read(fresh))
})

describe('the troubleshooting page', () => {
  const quotes = quotesOf('docs/troubleshooting.md')
  // Each of these needs a config, or a version of the runner, of its own.
  const onlyInBuild = /has no scope|earlier file|too late to add|as callbook knows it/

  test.each(RUNNERS)('quotes what callbook prints under %s', async (runner) => {
    const run = await runFixture(runner, ['test/outside/fixtures/manual/troubles.ts'])
    const printed = [run.output, ...run.tests.flatMap(({ messages }) => messages)].join('\n')
    const provoked = quotes.filter(({ text }) => !onlyInBuild.test(text))
    expect(provoked.length).toBeGreaterThan(30)
    expect(provoked.filter(({ pattern }) => !pattern.test(printed)).map(({ text }) => text)).toEqual([])
  })

  test('quotes the rest from the built package', () => {
    const files = readdirSync(join(ROOT, 'dist')).filter((name) => /\.[cm]js$/.test(name))
    const built = files.map((name) => read(`dist/${name}`)).join('\n')
    const rest = quotes.filter(({ text }) => onlyInBuild.test(text))
    expect(rest).toHaveLength(4)
    expect(rest.filter(({ pattern }) => !pattern.test(built)).map(({ text }) => text)).toEqual([])
  })
})

test('every link leads somewhere, and the README leads to every page', () => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page
        return (
          !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor))
        )
      })
      .map(([link]) => `${page}: ${link}`),
  )
  expect(broken).toEqual([])
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
})

test.each(RUNNERS)("the README's comparison is what the peers do under %s", async (runner) => {
  const { statuses } = await runFixture(runner, ['test/outside/fixtures/core/peers.ts'])
  const rows = [...read('README.md').matchAll(/^\| (.+?) +\| (yes|no) +\| (yes|no) +\| (yes|no) +\|$/gm)]
  const verdict = (claim: string, library: string) => {
    const wanted = claim.includes('fails the test') ? 'failed' : 'passed'
    expect(statuses).toHaveProperty([`${claim}: ${library}`])
    return statuses[`${claim}: ${library}`] === wanted ? 'yes' : 'no'
  }
  expect(rows).toHaveLength(8)
  expect(
    Object.keys(statuses).filter((title) => title.startsWith('before') && statuses[title] !== 'passed'),
  ).toEqual([])
  expect(
    rows.map(([, claim]) => [
      claim,
      ...['callbook', 'native', 'sinon'].map((library) => verdict(claim, library)),
    ]),
  ).toEqual(rows.map((row) => row.slice(1)))
})

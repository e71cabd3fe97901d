import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { exec } from '../matrix/project.mjs'
import { ROOT } from './support/run'

// Both ways in which the README says to install, each followed by the README's example under both runners.

const MINUTES = 60_000
const readme = readFileSync(join(ROOT, 'README.md'), 'utf8')
const firstBlock = (language: string) =>
  new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'm').exec(readme)![1]

let folder: string
const checkout = () => join(folder, 'callbook')
const project = () => join(folder, 'project')

async function must(cwd: string, program: string, ...args: string[]): Promise<string> {
  const { ok, output } = await exec(program, args, { cwd })
  if (!ok) throw new Error(`${program} ${args.join(' ')} failed:\n${output}`)
  return output
}

const install = (...packages: string[]) =>
  must(project(), 'npm', 'install', '--save-dev', '--prefer-offline', '--no-audit', ...packages)

/** A repository of the files as they are now. Building there leaves our dist/ to the tests that run beside this one. */
async function copyCheckout() {
  const listed = await must(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const path of listed.split('\0').filter((path) => path && existsSync(join(ROOT, path))))
    cpSync(join(ROOT, path), join(checkout(), path))
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  await must(checkout(), 'git', 'init')
  await must(checkout(), 'git', 'add', '--all')
  await must(checkout(), 'git', ...author, 'commit', '--message=Copy')
  symlinkSync(join(ROOT, 'node_modules'), join(checkout(), 'node_modules'))
}

async function createProject() {
  const setupLine = firstBlock('js')
  const files = {
    'package.json': '{ "private": true }',
    'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "node16", "isolatedModules": true } }',
    'jest.config.js': `module.exports = { preset: 'ts-jest', ${setupLine} }`,
    'vitest.config.mjs': `export default { test: { globals: true, ${setupLine} } }`,
    'checkout.test.ts': firstBlock('ts'),
  }
  mkdirSync(project())
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project(), name), text)
  const versionOf = (name: string) =>
    JSON.parse(readFileSync(join(ROOT, 'node_modules', name, 'package.json'), 'utf8')).version
  await install(...['jest', 'ts-jest', 'typescript', 'vitest'].map((name) => `${name}@${versionOf(name)}`))
}

async function expectExampleToPass() {
  const node = (...args: string[]) => must(project(), process.execPath, ...args)
  expect(await node('node_modules/jest/bin/jest.js')).toMatch(/Tests: +1 passed, 1 total/)
  expect(await node('node_modules/vitest/vitest.mjs', 'run')).toMatch(/Tests +1 passed \(1\)/)
}

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'callbook-'))
  await Promise.all([copyCheckout(), createProject()])
}, 6 * MINUTES)
afterEach(() => must(project(), 'npm', 'uninstall', '--prefer-offline', 'callbook').then(() => {}))
afterAll(() => rmSync(folder, { recursive: true }))

test(
  "installed from npm pack's tarball, it runs the README's example",
  { timeout: 6 * MINUTES },
  async () => {
    await must(checkout(), 'npm', 'pack')
    await install(/\S+\.tgz/.exec(firstBlock('sh'))![0])
    await expectExampleToPass()
  },
)

test("installed from a git URL, it runs the README's example", { timeout: 6 * MINUTES }, async () => {
  expect(firstBlock('sh')).toContain('git+file://')
  await install(`git+${pathToFileURL(checkout())}`)
  await expectExampleToPass()
})

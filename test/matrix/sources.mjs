// The files that are copied into the consumer projects, and what they import.
import fs from 'node:fs'
import { isBuiltin } from 'node:module'
import { join, posix } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Every file in these folders of the checkout, by its path from the root. */
export function filesIn(...folders) {
  const paths = folders.flatMap((folder) =>
    fs.readdirSync(join(ROOT, folder), { recursive: true }).map((path) => posix.join(folder, path)),
  )
  const files = paths.filter((path) => fs.statSync(join(ROOT, path)).isFile()).sort()
  return Object.fromEntries(files.map((path) => [path, fs.readFileSync(join(ROOT, path))]))
}

/** Not installed. The tests that need them do not depend on the runner. */
export const HEAVY = ['@electric-sql/pglite']

function importsIn(source) {
  const imports = String(source).matchAll(
    /(?:^import (?!type)(?:[^']*? from )?|^export .* from |\b(?:require|import|load)\()'([^']+)'/gm,
  )
  return [...imports].map(([, id]) => id)
}

/** The packages and built-ins that a file needs, through the files it imports too. */
export function needsOf(path, files, seen = new Set()) {
  if (!path || seen.has(path)) return []
  seen.add(path)
  // A browser has a stand-in for this one function.
  const source = String(files[path]).replace("import { stripVTControlCharacters } from 'node:util'", '')
  return importsIn(source).flatMap((id) => {
    if (!id.startsWith('.')) return [id]
    const base = posix.join(posix.dirname(path), id)
    return needsOf(
      [base, `${base}.ts`, `${base}/index.ts`].find((path) => path in files),
      files,
      seen,
    )
  })
}

/** The root's development packages that the shared suite imports. */
export function suitePackages() {
  const manifestOf = (folder) => JSON.parse(fs.readFileSync(join(ROOT, folder, 'package.json'), 'utf8'))
  const { devDependencies } = manifestOf('.')
  const names = Object.values(filesIn('test/suite'))
    .flatMap(importsIn)
    .filter((id) => !isBuiltin(id))
    .map((id) => /^(@[^/]+\/)?[^/]+/.exec(id)[0])
    .filter((name) => name in devDependencies && !['vitest', '@jest/globals', ...HEAVY].includes(name))
  return Object.fromEntries(names.sort().map((name) => [name, manifestOf(`node_modules/${name}`).version]))
}

const GLOBALS = ['describe', 'test', 'it', 'expect', 'beforeAll', 'afterAll', 'beforeEach', 'afterEach']

/** The source with the runner's globals imported, all on its first line, so that no other line moves. */
export function importingGlobals(source, runner) {
  const [from, own] = runner === 'jest' ? ['@jest/globals', 'jest'] : ['vitest', 'vi']
  const text = String(source).replace(new RegExp(`^declare const ${own}\\b.*`, 'm'), '')
  if (text.includes(`from '${from}'`)) return text
  const isDeclared = (name) =>
    new RegExp(`^(import [^']*\\b${name}\\b[^']* from|(export )?(const|let|function) ${name}\\b)`, 'm').test(
      text,
    )
  const names = [...GLOBALS, own].filter(
    (name) => new RegExp(`\\b${name}\\b`).test(text) && !isDeclared(name),
  )
  return names.length > 0 ? `import { ${names.join(', ')} } from '${from}'; ${text}` : text
}

/** The same for `__filename` and `__dirname`, which an ES module lacks under Jest. */
export function definingPaths(source) {
  const paths =
    "const [__filename, __dirname] = ['', '.'].map((to) => new URL(to, import.meta.url).pathname);"
  return /__(file|dir)name/.test(source) ? `${paths} ${source}` : source
}

/** The same for `setImmediate`, which jsdom lacks. A global one would hide that from callbook too. */
export function importingImmediates(source) {
  const imports = "import { clearImmediate, setImmediate } from 'node:timers';"
  return String(source).includes('setImmediate(') ? `${imports} ${source}` : source
}

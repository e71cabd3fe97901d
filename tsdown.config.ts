import { readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { defineConfig, type Rolldown, type UserConfig } from 'tsdown'
import ts from 'typescript'

const entry = { index: 'index.ts', matchers: 'matchers/index.ts', http: 'src/http/index.ts' }

// Reading a global is slow in a runner's sandbox, and a test may replace one, so each file takes these when it loads.
const BUILT_INS =
  'Array, ArrayBuffer, Boolean, Map, Math, Number, Object, Reflect, Set, String, Symbol, WeakMap, WeakSet'
const takeBuiltIns = (names: string): string => `'use strict';\nconst { ${names} } = globalThis;`

// With `automock: true`, Jest would mock the entries that a test imports. A test's own call to mock one still wins.
const UNMOCK = `try {
  const { jest } = require('@jest/globals');
  for (const name of ${JSON.stringify([...Object.keys(entry), 'setup'])}) jest.deepUnmock(\`./\${name}.cjs\`);
} catch {}`

/** Moves each CommonJS entry's code to a file of its own, which the entry runs through setup/compile-once.ts. */
function compileOnce(): Rolldown.Plugin {
  const names = [...Object.keys(entry), 'setup']
  const redirect = (code: string): string =>
    code.replace(new RegExp(`require\\("\\./(${names.join('|')})\\.cjs"\\)`, 'g'), 'require("./$1-code.cjs")')
  return {
    name: 'compile-once',
    generateBundle(_options, bundle) {
      const chunks = Object.values(bundle).filter(
        (file) => file.type === 'chunk' && file.fileName.endsWith('.cjs'),
      ) as Rolldown.OutputChunk[]
      const source = readFileSync('setup/compile-once.ts', 'utf8').replace(/^export /gm, '')
      const loader = ts
        .transpile(source, { target: ts.ScriptTarget.ES2022, removeComments: true })
        .replace('export {};', '')
      for (const chunk of chunks) {
        chunk.code = redirect(chunk.code)
        if (!chunk.isEntry) continue
        const file = `./${chunk.name}-code.cjs`
        this.emitFile({ type: 'asset', fileName: file.slice(2), source: chunk.code })
        chunk.code = [
          `'use strict';`,
          chunk.name === 'setup' ? UNMOCK : '',
          loader,
          'const loader = loaderFor(__dirname, require);',
          `module.exports = loader?.isSandboxed ? loader.load('${file}') : require('${file}');`,
        ].join('\n')
      }
    },
  }
}

/** V8 stores a source with one wider character at two bytes for each, and is slower to read it. */
const asciiOnly: Rolldown.Plugin = {
  name: 'ascii-only',
  renderChunk: (code, { fileName }) =>
    fileName.endsWith('js')
      ? code.replace(
          /[\u0080-\uffff]/g,
          (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
        )
      : null,
}

/** Each file that a runner has to find and read costs each test file, so there are two: what the setup line needs, and the rest. */
const CHUNKS: Rolldown.OutputOptions['codeSplitting'] = {
  groups: [
    { name: 'hooks', test: /setup[\\/](jest|vitest)[\\/]install|setup[\\/](esm|lazy)-matchers/, priority: 2 },
    { name: 'library', test: /matchers[\\/]index|src[\\/](?!http)/, priority: 1 },
  ].map(({ name, test, priority }) => ({
    name,
    priority,
    test: (id: string) => !id.endsWith('.d.ts') && test.test(relative('.', id)),
  })),
}

const shared: UserConfig = {
  target: 'es2022',
  platform: 'neutral',
  fixedExtension: true,
  dts: true,
  inputOptions: { makeAbsoluteExternalsRelative: false },
  // The declarations keep them, and each test file would read through them.
  outputOptions: (options, _format, { cjsDts }) =>
    cjsDts ? options : { ...options, comments: false, codeSplitting: CHUNKS },
  logLevel: 'warn',
  checks: { pluginTimings: false, circularDependency: true },
  failOnWarn: true,
  deps: { neverBundle: [/^node:/, '@jest/globals', /^vitest/, 'expect'] },
}

export default defineConfig([
  {
    ...shared,
    format: 'esm',
    // Vite 6 puts its own calls of `Object.defineProperty` above a module's first statement, so that name stays free.
    banner: { js: takeBuiltIns(BUILT_INS.replace('Object', 'Object: OwnObject')) },
    plugins: [asciiOnly],
    define: { Object: 'OwnObject' },
    entry: { ...entry, setup: 'setup/entry-import.ts' },
  },
  {
    ...shared,
    format: 'cjs',
    banner: { js: takeBuiltIns(BUILT_INS) },
    plugins: [asciiOnly, compileOnce()],
    entry: { ...entry, setup: 'setup/entry-require.ts' },
  },
])

import { defineConfig, type UserConfig } from 'tsdown'

const entry = { index: 'index.ts', matchers: 'matchers/index.ts', http: 'src/http/index.ts' }

// Reading a global is slow in a runner's sandbox, and a test may replace one, so each file takes these when it loads.
const BUILT_INS =
  'Array, ArrayBuffer, Boolean, Map, Math, Number, Object, Reflect, Set, String, Symbol, WeakMap, WeakSet'
const takeBuiltIns = (names: string): string => `'use strict';\nconst { ${names} } = globalThis;`

// With `automock: true`, Jest would mock the files that the setup entry requires, so this has to come ahead of them.
// It holds for all that the entries require in turn, and a test's own call to mock one of them still wins.
const UNMOCK = `try {
  const globals = require('@jest/globals');
  for (const name of ${JSON.stringify([...Object.keys(entry), 'setup'])}) globals.jest.deepUnmock(\`./\${name}.cjs\`);
} catch {}`

const shared: UserConfig = {
  target: 'es2022',
  platform: 'neutral',
  fixedExtension: true,
  dts: true,
  inputOptions: { makeAbsoluteExternalsRelative: false },
  logLevel: 'warn',
  checks: { pluginTimings: false, circularDependency: true },
  failOnWarn: true,
  deps: { neverBundle: [/^node:/, '@jest/globals', /^vitest/, 'expect', './matchers.cjs'] },
}

export default defineConfig([
  {
    ...shared,
    format: 'esm',
    // Vite 6 puts its own calls of `Object.defineProperty` above a module's first statement, so that name stays free.
    banner: { js: takeBuiltIns(BUILT_INS.replace('Object', 'Object: OwnObject')) },
    define: { Object: 'OwnObject' },
    entry: { ...entry, setup: 'setup/entry-import.ts', adapters: 'setup/adapters.ts' },
  },
  {
    ...shared,
    format: 'cjs',
    banner: { js: takeBuiltIns(BUILT_INS) },
    outputOptions: { intro: ({ name }) => (name === 'setup' ? UNMOCK : '') },
    entry: { ...entry, setup: 'setup/entry-require.ts' },
  },
])

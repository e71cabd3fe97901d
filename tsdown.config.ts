import { defineConfig, type UserConfig } from 'tsdown'

const entry = { index: 'index.ts', matchers: 'matchers/index.ts', http: 'src/http/index.ts' }

// Reading a global is slow in a runner's sandbox, and a test may replace one, so each file takes these when it loads.
const BUILT_INS =
  'Array, ArrayBuffer, Boolean, Map, Math, Number, Object, Reflect, Set, String, Symbol, WeakMap, WeakSet'
const banner = { js: `'use strict';\nconst { ${BUILT_INS} } = globalThis;` }

const shared: UserConfig = {
  target: 'es2022',
  platform: 'neutral',
  fixedExtension: true,
  dts: true,
  inputOptions: { makeAbsoluteExternalsRelative: false },
  banner,
  logLevel: 'warn',
  checks: { pluginTimings: false, circularDependency: true },
  failOnWarn: true,
  deps: { neverBundle: [/^node:/, '@jest/globals', /^vitest/, 'expect', './matchers.cjs'] },
}

export default defineConfig([
  {
    ...shared,
    format: 'esm',
    entry: { ...entry, setup: 'setup/entry-import.ts', adapters: 'setup/adapters.ts' },
  },
  { ...shared, format: 'cjs', entry: { ...entry, setup: 'setup/entry-require.ts' } },
])

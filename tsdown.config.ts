import { defineConfig, type UserConfig } from 'tsdown'

const entry = { index: 'index.ts', matchers: 'matchers/index.ts', http: 'src/http/index.ts' }

const shared: UserConfig = {
  target: 'es2022',
  platform: 'neutral',
  fixedExtension: true,
  dts: true,
  logLevel: 'warn',
  checks: { pluginTimings: false },
  deps: { neverBundle: [/^node:/, '@jest/globals', /^vitest/, 'expect'] },
}

export default defineConfig([
  { ...shared, format: 'esm', entry: { ...entry, setup: 'setup/entry-import.ts' } },
  { ...shared, format: 'cjs', outputOptions: { strict: true }, entry: { ...entry, setup: 'setup/entry-require.ts' } },
])

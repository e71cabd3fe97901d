import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

// The shared suite, run against the source instead of the build: for coverage, and for watching one file.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^callbook$/, replacement: source('index.ts') },
      { find: 'callbook/http', replacement: source('src/http/index.ts') },
      { find: 'callbook/matchers', replacement: source('matchers/index.ts') },
      { find: 'callbook/setup', replacement: source('setup/entry-import.ts') },
    ],
  },
  test: {
    globals: true,
    maxWorkers: '100%',
    setupFiles: ['setup/entry-import.ts'],
    include: ['test/suite/**/*.test.ts'],
    testTimeout: 30_000,
    coverage: {
      include: ['src/**', 'matchers/**'],
      reporter: ['text', 'json'],
      skipFull: true,
      thresholds: { branches: 95 },
    },
  },
})

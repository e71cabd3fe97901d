import { defineConfig } from 'vitest/config'

const asInstalled = {
  globals: true,
  setupFiles: ['callbook/setup'],
  // Node loads the built package itself, as it does one in node_modules.
  server: { deps: { external: [/\/dist\/[^/]+\.mjs$/] } },
}

export default defineConfig({
  test: {
    // The default leaves a core free, which is half of a small CI machine.
    maxWorkers: '100%',
    projects: [
      { test: { ...asInstalled, name: 'suite', include: ['test/suite/**/*.test.ts'] } },
      {
        test: {
          ...asInstalled,
          name: 'examples',
          include: ['examples/**/*.test.ts'],
          exclude: ['examples/recipes/**'],
        },
      },
      {
        test: {
          name: 'outside',
          globals: true,
          include: ['test/outside/**/*.test.ts'],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
    ],
  },
})

import { cassettes, fallback, leftovers, neutrality, nodeTest, scenarios, suite, types } from './checks.mjs'

// A covering set. Each cell names a project of packages.mjs; config/ turns its other fields into the runner's config.

const everything = [suite, scenarios, neutrality, fallback, leftovers]
const jsdom = { dom: true, config: { testEnvironment: 'jsdom' } }
const resetting = { resetModules: true, restoreMocks: true, resetMocks: true }
const ownSetup = (name) => [`./test/matrix/config/${name}.mjs`]
// A browser cannot tell concurrent tests apart. The scenarios check that they are refused.
const browser = { browser: true, leaveOut: /\/concurrent/, checks: [suite, scenarios] }

const jestCells = {
  'jest30-swc': { node: 24, transform: 'swc', shuffle: true, checks: [...everything, cassettes] },
  'jest30-esm': {
    node: 22,
    transform: 'ts-jest',
    esm: true,
    globals: false,
    setup: ownSetup('only-imports'),
    checks: [suite],
  },
  'jest30-jsdom': { node: 20, transform: 'swc', afterEnv: true, coverage: 'v8', ...jsdom, checks: [suite] },
  'jest29-ts-jest': { node: 20, transform: 'ts-jest', checks: everything },
  'jest29-jsdom': {
    node: 24,
    transform: 'ts-jest',
    globals: false,
    ...jsdom,
    checks: [suite, scenarios, leftovers],
  },
  'jest30.0-babel': {
    node: 22,
    transform: 'babel-jest',
    afterEnv: true,
    coverage: 'babel',
    config: resetting,
    checks: everything,
  },
}

const vitestCells = {
  'vitest5-forks': { node: 24, config: { pool: 'forks' }, checks: [...everything, cassettes] },
  'vitest5-browser': { node: 22, coverage: 'istanbul', ...browser },
  'vitest4.1-vm-threads': { node: 22, config: { pool: 'vmThreads' }, checks: [suite, scenarios] },
  'vitest4.1-unisolated': {
    node: 20,
    shuffle: true,
    setup: ownSetup('calls-install'),
    config: { isolate: false },
    checks: everything,
  },
  'vitest4.1-happy-dom': {
    node: 24,
    dom: true,
    coverage: 'v8',
    config: { environment: 'happy-dom' },
    checks: [suite],
  },
  'vitest3-forks': { node: 20, config: { pool: 'forks' }, checks: everything },
  'vitest3-parallel-hooks': {
    node: 24,
    hooks: 'parallel',
    config: { isolate: false },
    checks: [scenarios, neutrality],
  },
  'vitest3-browser': { node: 20, ...browser },
  'vitest4.0-threads': {
    node: 22,
    globals: false,
    hooks: 'list',
    config: { pool: 'threads' },
    checks: everything,
  },
}

const fromJest = { imports: "import { expect, test } from '@jest/globals'" }
const fromVitest = { imports: "import { expect, test } from 'vitest'", esm: true }

// prettier-ignore
const typeCells = {
  'types-jest29': { types: ['jest'], compilers: [[5.4, 'node10'], [6, 'nodenext']] },
  'types-jest30': { types: ['jest'], compilers: [[5.4, 'nodenext'], [6, 'node10'], [7, 'bundler']] },
  'types-jest-globals': { ...fromJest, compilers: [[5.4, 'bundler'], [6, 'node10'], [7, 'nodenext']] },
  'types-vitest3': { ...fromVitest, compilers: [[5.4, 'bundler'], [7, 'nodenext']] },
  'types-vitest4': { ...fromVitest, compilers: [[6, 'bundler'], [7, 'nodenext']] },
  'types-vitest5': { types: ['vitest/globals'], esm: true, compilers: [[6, 'nodenext'], [7, 'bundler']] },
}

const listOf = (table, defaults) =>
  Object.entries(table).map(([name, cell]) => ({ name, ...defaults(name), ...cell }))

export const cells = [
  ...listOf({ ...jestCells, ...vitestCells }, (name) => ({ project: name.split('-')[0] })),
  ...[20, 22, 24].map((node) => ({
    name: `node-test-${node}`,
    project: 'node-test',
    node,
    checks: [nodeTest],
  })),
  ...listOf(typeCells, (name) => ({ project: name, node: 22, checks: [types] })),
]

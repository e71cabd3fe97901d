import {
  automock,
  cassettes,
  fallback,
  leftovers,
  neutrality,
  nodeTest,
  scenarios,
  suite,
  types,
} from './checks.mjs'

// A covering set. Each cell names a project of packages.mjs; config/ turns its other fields into the runner's config.

const everything = [suite, scenarios, neutrality, fallback, leftovers]
const ownSetup = (name) => [`./test/matrix/config/${name}.mjs`]

// `leaveOut` matches the suite's files that do not apply to a cell, and `cannotRun` lists parts of titles.
const NODE_TIMERS = ['a timer with no function', 'microtasks and setImmediate real']
// It starts concurrent tests before their describe's beforeAll.
const OLDER_JEST = ['each have their own answers and calls']
// It imports node:timers/promises by name, and in some modes such an import keeps the function it first saw.
const NAMED_IMPORTS = /clock\/node/
// On Node 20 these environments have no Symbol.dispose.
const USING = ['work through using']
// The runner would later put back what its spy had covered, which is the clock's setTimeout.
const RESTORING_LATER = ['spy on setTimeout does not keep']

// The runner takes its spy from beforeAll back before the first test, and with it whatever lay above.
const SPY_FROM_BEFORE_ALL = ['runner in beforeAll', 'spy beneath a stub from beforeAll']

// Its tests stand for one run after another.
const shuffled = { shuffle: true, leaveOut: /shared-cassette/ }
// The HTTP tests are written for Node's own fetch. In a DOM, modes/http-dom.fixture.ts stands in for them.
const jsdom = {
  jsdom: true,
  // Sinon's build for browsers is an ES module, which Jest cannot require.
  config: {
    testEnvironment: 'jsdom',
    moduleNameMapper: { '^sinon$': '<rootDir>/node_modules/sinon/lib/sinon.js' },
  },
  leaveOut: /suite\/http/,
}
// jsdom's timers are numbers, and it catches what their callbacks throw.
const TIMER_OBJECTS = [
  'a timer that keeps nothing alive',
  'a timer can be refreshed',
  'a timer that throws fails its run',
]
const browser = {
  browser: true,
  // The scenarios check that concurrent tests are refused.
  leaveOut: /\/concurrent/,
  cannotRun: [
    ...NODE_TIMERS,
    ...['chain of setImmediate', 'hrtime and timers', 'the one before left under way'],
    // They read a raw stack, which Vitest maps only when it reports.
    ...['points at the assertion', 'at the line of everyFault'],
    ...['stubEnv', 'process and console are known'],
    ...['stay apart in concurrent tests', 'gives what a factory declares inside a test'],
  ],
  checks: [suite, scenarios],
}

const jestCells = {
  'jest30-swc': { node: 24, transform: 'swc', ...shuffled, checks: [...everything, cassettes] },
  'jest30-esm': {
    node: 22,
    transform: 'ts-jest',
    esm: true,
    globals: false,
    setup: ownSetup('only-imports'),
    leaveOut: NAMED_IMPORTS,
    checks: [suite],
  },
  'jest30-jsdom': {
    node: 20,
    transform: 'swc',
    afterEnv: true,
    coverage: 'v8',
    ...jsdom,
    cannotRun: [...NODE_TIMERS, ...TIMER_OBJECTS, ...USING],
    checks: [suite],
  },
  'jest30-automock': { node: 22, transform: 'swc', checks: [automock] },
  'jest29-automock': { node: 20, transform: 'ts-jest', checks: [automock] },
  'jest29-ts-jest': {
    node: 20,
    transform: 'ts-jest',
    cannotRun: [...OLDER_JEST, ...USING],
    checks: everything,
  },
  'jest29-jsdom': {
    node: 24,
    transform: 'ts-jest',
    globals: false,
    ...jsdom,
    cannotRun: [...OLDER_JEST, ...NODE_TIMERS, ...TIMER_OBJECTS],
    checks: [suite, scenarios, leftovers],
  },
  'jest30.0-babel': {
    node: 22,
    transform: 'babel-jest',
    afterEnv: true,
    coverage: 'babel',
    config: { resetModules: true, restoreMocks: true, resetMocks: true },
    cannotRun: [...OLDER_JEST, ...RESTORING_LATER, ...SPY_FROM_BEFORE_ALL],
    checks: everything,
  },
}

const vitestCells = {
  'vitest5-forks': { node: 24, config: { pool: 'forks' }, checks: [...everything, cassettes] },
  'vitest5-browser': { node: 22, coverage: 'istanbul', ...browser },
  'vitest4.1-vm-threads': {
    node: 22,
    config: { pool: 'vmThreads' },
    cannotRun: RESTORING_LATER,
    leaveOut: NAMED_IMPORTS,
    checks: [suite, scenarios],
  },
  'vitest4.1-unisolated': {
    node: 20,
    ...shuffled,
    setup: ownSetup('calls-install'),
    config: { isolate: false },
    cannotRun: RESTORING_LATER,
    checks: everything,
  },
  'vitest4.1-happy-dom': {
    node: 24,
    dom: true,
    coverage: 'v8',
    config: { environment: 'happy-dom' },
    // As under jsdom, and as in Jest's ES modules.
    leaveOut: /suite\/http|clock\/node/,
    cannotRun: ['refuses a negative delay'],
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
  // The other cells get the newest Vite that their Vitest accepts.
  'vite5-vitest3': { node: 20, checks: [scenarios] },
  'vite6-vitest4.1': { node: 20, checks: [scenarios] },
}

const fromJest = { imports: "import { expect, test } from '@jest/globals'" }
const fromVitest = { imports: "import { expect, test } from 'vitest'", esm: true }

// prettier-ignore
const typeCells = {
  'types-jest29': { types: ['jest'], compilers: [[5.4, 'node10'], [6, 'nodenext']] },
  'types-jest30': { types: ['jest'], compilers: [[5.4, 'nodenext'], [6, 'node10'], [7, 'bundler']] },
  'types-jest-globals': { ...fromJest, compilers: [[5.4, 'bundler'], [6, 'node10'], [7, 'nodenext']] },
  'types-vitest3': { ...fromVitest, compilers: [[5.4, 'bundler'], [6, 'nodenext']] },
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

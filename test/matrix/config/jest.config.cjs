const { paths, setup, afterEnv, globals, transform, esm, workers, coverage, shuffle, config } = JSON.parse(
  process.env.MATRIX,
)

const tsconfig = { target: 'es2022', isolatedModules: true, esModuleInterop: true, rootDir: '.' }
const presets = [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript']

const transforms = {
  'ts-jest': ['ts-jest', { useESM: esm, tsconfig: { ...tsconfig, module: esm ? 'esnext' : 'commonjs' } }],
  'babel-jest': ['babel-jest', { presets }],
  swc: [
    '@swc/jest',
    { jsc: { target: 'es2022', parser: { syntax: 'typescript', explicitResourceManagement: true } } },
  ],
}

module.exports = {
  rootDir: '../../..',
  testMatch: paths.map((path) => `<rootDir>/${path}`),
  [afterEnv ? 'setupFilesAfterEnv' : 'setupFiles']: setup,
  injectGlobals: globals !== false,
  transform: { '\\.ts$': transforms[transform] },
  extensionsToTreatAsEsm: esm ? ['.ts'] : [],
  maxWorkers: workers,
  randomize: Boolean(shuffle),
  collectCoverage: Boolean(coverage),
  coverageProvider: coverage,
  coverageReporters: ['json-summary'],
  cacheDirectory: '<rootDir>/node_modules/.cache/jest',
  testSequencer: '<rootDir>/test/matrix/config/jest-sequencer.cjs',
  reporters: ['default', '<rootDir>/test/matrix/config/jest-reporter.cjs'],
  ...config,
}

const tsconfig = { module: 'esnext', target: 'es2022', isolatedModules: true }

export default {
  setupFiles: ['callbook/setup'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true, tsconfig }] },
  testTimeout: 30_000,
}

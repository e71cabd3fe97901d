export default {
  setupFiles: ['callbook/setup'],
  testPathIgnorePatterns: ['/node_modules/', '\\.vitest\\.test\\.ts$'],
  transform: { '\\.tsx?$': ['ts-jest', { tsconfig: { module: 'commonjs' } }] },
}

const project = (displayName, testMatch) => ({
  displayName,
  testMatch,
  setupFiles: ['callbook/setup'],
  transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.jest.json' }] },
  modulePathIgnorePatterns: [
    '<rootDir>/examples/recipes',
    '<rootDir>/test/clients',
    '<rootDir>/test/matrix',
    '/\\.cache/',
  ],
})

export default {
  // The default leaves a core free, which is half of a small CI machine.
  maxWorkers: '100%',
  projects: [
    project('suite', ['<rootDir>/test/suite/**/*.test.ts']),
    project('examples', ['<rootDir>/examples/**/*.test.ts']),
  ],
}

const { files, setupFiles, config } = JSON.parse(process.env.FIXTURE)

export default {
  rootDir: '../../..',
  roots: ['<rootDir>/test', '<rootDir>/examples'],
  modulePathIgnorePatterns: ['<rootDir>/examples/recipes', '<rootDir>/test/matrix'],
  testMatch: files.map((file) => `<rootDir>/${file}`),
  setupFiles,
  transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.jest.json' }] },
  ...config,
}

export default {
  test: {
    globals: true,
    setupFiles: ['callbook/setup'],
    exclude: ['**/node_modules/**', '**/*.jest.test.ts'],
  },
}

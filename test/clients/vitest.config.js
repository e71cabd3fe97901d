export default { test: { globals: true, setupFiles: ['callbook/setup'], testTimeout: 30_000 } }

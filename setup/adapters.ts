// Vitest transforms and evaluates a setup entry, and asks about each of its imports, again for every test file.
// This is built as a file of its own, so that the entry has one import and little else.

export { matchersFor } from './esm-matchers'
export { installInJest, type JestGlobals } from './jest/install'
export { installInVitest, loadVitest } from './vitest/install'
export { vitestWorker } from './vitest/tasks'

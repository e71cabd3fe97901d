import { runInThisContext } from 'node:vm'

/** Node's own global object. Jest gives each test file another one, which `fetch` never looks at. */
export const mainRealm = runInThisContext('globalThis') as typeof globalThis

/** Loads a built-in past the runner's module mocks: a test that mocks `fs` still has its cassette. */
export const builtin = mainRealm.process.getBuiltinModule

/** `URL.canParse`, which the `URL` of an older jsdom lacks. */
export const { canParse: isUrl } = builtin('node:url').URL

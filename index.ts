import { matchers } from './matchers/index'
import { host } from './src/host/host'

export { fileScope, scope } from './src/scope/block'
export { verify } from './src/scope/problems'
export { replace, stubEnv } from './src/patch/replace'
export { configure, type Settings } from './src/configure'

export { anyArgs, instanceOf, matching, partial, same } from './src/arguments/matchers'
export type { Matcher } from './src/arguments/types'
export { calls, timeline, type Call } from './src/ledger/calls'
export { anyOrder, call, rejected, resolved, settled } from './src/ledger/step-builders'
export type { Step } from './src/ledger/steps'
export { waitForCall } from './src/ledger/wait'

export { inOrder } from './src/doubles/answers/rule-methods'
export { fromPartial } from './src/doubles/objects/from-partial'
export { deepMock, fake, mock } from './src/doubles/objects/mock'
export { spy, spyAll, stub, stubAll } from './src/doubles/stub'
export { mocked } from './src/doubles/native/mocked'
export type { DeepMock, Double, Expectation, Members, Mock, Mocked, Rule } from './src/doubles/types'

export * from './src/clock/index'
export * from './src/explore/index'
export * from './src/fakes/index'

export type { CallbookMatchers } from './matchers/types'

host.isImported = true
host.matchers = matchers
// With `injectGlobals: false`, this is the first moment at which Jest's hooks can be reached.
host.finishInstall?.()

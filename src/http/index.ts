export type { CassetteOptions } from './cassette/setting'
export { blockNetwork, type BlockNetworkOptions } from './block-network'
export { useCassette } from './cassette/use-cassette'
export type { RequestConditions } from './stubs/pattern'
export type { Reply } from './stubs/reply'
export type { StubbedRequest } from './stubs/request'
export {
  stubRequest,
  type ReplyOptions,
  type RequestExpectation,
  type RequestRule,
  type RequestStub,
} from './stubs/stub-request'

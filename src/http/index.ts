export type { CassetteOptions } from '../scope/cassette-options'
export { blockNetwork, type BlockNetworkOptions } from './block-network'
export { useCassette } from './cassette/use-cassette'
export type { RequestConditions } from './pattern'
export type { Reply } from './reply'
export type { StubbedRequest } from './request'
export {
  stubRequest,
  type ReplyOptions,
  type RequestExpectation,
  type RequestRule,
  type RequestStub,
} from './stub-request'

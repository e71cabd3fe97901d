import { inside } from '../host/activity'
import { checkOptions } from '../report/options'
import { exclusiveScope } from '../scope/current'
import { allowing, allowsLoopback, type HostPattern } from './hosts'
import { ownRules } from './router'

export interface BlockNetworkOptions {
  /** The hosts whose requests pass. It replaces the default, which is loopback. */
  allow?: readonly HostPattern[]
}

/**
 * Until the scope ends, a request that no stub or cassette answers is not sent, and fails the test.
 *
 * @example
 * beforeAll(() => blockNetwork({ allow: ['localhost:9200'] }))
 */
export function blockNetwork(options?: BlockNetworkOptions): void {
  inside(blockNetwork, () => {
    checkOptions('blockNetwork()', options, { allow: ['a list of hosts', Array.isArray] })
    const allows = options?.allow ? allowing(options.allow) : allowsLoopback
    ownRules(exclusiveScope('blockNetwork()')).allows = allows
  })
}

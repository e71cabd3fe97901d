import { misuse } from '../../report/errors'
import { onEnd, type Scope } from '../../scope/scope'
import { shared } from '../../host/shared'
import type { Gate } from './wire'
import { interceptNodeHttp } from './node-http'
import { interceptUndici } from './undici'

const network = shared<{ holders: number; release?: () => void }>('http.network', () => ({ holders: 0 }))

/** Keeps the gate before every client until the scope ends. However many scopes ask, there is one set of patches. */
export function holdNetwork(scope: Scope, gate: Gate): void {
  network.release ??= intercept(gate)
  network.holders++
  onEnd(scope, () => {
    if (--network.holders > 0) return
    const { release } = network
    network.release = undefined
    release!()
  })
}

function intercept(gate: Gate): () => void {
  const releaseNodeHttp = interceptNodeHttp(gate)
  const releaseUndici = interceptUndici(gate)
  return () => {
    releaseNodeHttp()
    if (releaseUndici()) return
    throw misuse(
      "undici's global dispatcher was replaced while requests were being intercepted, so later ones were not.\n" +
        'Call setGlobalDispatcher, or import the module that does, before the first stubRequest(), ' +
        'useCassette() or blockNetwork().',
    )
  }
}

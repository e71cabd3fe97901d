import { inside } from '../../host/activity'
import { shared } from '../../host/shared'
import { onEnd, type Scope } from '../../scope/scope'
import type { Gate } from './gate'
import { interceptNodeHttp } from './node/intercept'
import { isPermitted, revokePermits } from './permits'
import { watchSockets } from './sockets'
import { interceptUndici } from './undici/intercept'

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

function intercept(router: Gate): () => void {
  const asOurs = <A, R>(ask: (subject: A) => R) =>
    function asking(subject: A): R {
      return inside(asking, () => ask(subject))
    }
  const gate: Gate = {
    hold: asOurs(router.hold),
    screen: asOurs(router.screen),
    backstop: asOurs((request) => (isPermitted(request) ? undefined : router.backstop(request))),
  }
  const removals = [interceptNodeHttp, interceptUndici, watchSockets].flatMap((install) => install(gate))
  return () => {
    revokePermits()
    for (const remove of removals) remove()
  }
}

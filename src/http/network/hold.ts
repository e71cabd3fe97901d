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
  // A client may have kept a patched function, which must do nothing once the patch is gone.
  let isOn = true
  const whileOn = <A, R>(ask: (subject: A) => R | undefined) =>
    function asking(subject: A): R | undefined {
      return isOn ? inside(asking, () => ask(subject)) : undefined
    }
  const gate: Gate = {
    hold: whileOn(router.hold),
    screen: whileOn(router.screen),
    backstop: whileOn((request) => (isPermitted(request) ? undefined : router.backstop(request))),
  }
  const removals = [interceptNodeHttp, interceptUndici, watchSockets].flatMap((install) => install(gate))
  return () => {
    isOn = false
    revokePermits()
    for (const remove of removals) remove()
  }
}

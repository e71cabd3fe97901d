import { inTransit } from '../../host/in-transit'
import { realTimers } from '../../host/real-timers'
import { onEnd, type Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'

/** Counts a request as in transit until the result is first called. */
function departs(): () => void {
  let isCounted = true
  inTransit.count++
  return () => {
    if (isCounted) inTransit.count--
    isCounted = false
  }
}

const ON_THEIR_WAY = new ScopeKey<Set<() => void>>('http.onTheirWay', (_, scope) => {
  const arrivals = new Set<() => void>()
  onEnd(scope, () => arrivals.forEach((arrived) => arrived()))
  return arrivals
})

/** A client may never finish its request, so the count ends with the scope at the latest. */
export function inTransitWithin(scope: Scope): (() => void) | undefined {
  if (scope.closed) return undefined
  const [arrivals, arrived] = [ON_THEIR_WAY.own(scope), departs()]
  arrivals.add(arrived)
  return () => {
    arrivals.delete(arrived)
    arrived()
  }
}

let lastDelivery: object | undefined

/**
 * Counts a part of a reply as in transit until the next turn of the event loop, by which time a client that is
 * reading has it. So a body that nobody reads, or whose stream is waiting, is not counted.
 */
export function delivering(): void {
  const delivery = {}
  const arrived = lastDelivery ? undefined : departs()
  lastDelivery = delivery
  if (arrived) whenQuiet(delivery, arrived)
}

/** One callback serves all the pieces of a turn, of which a stream may have thousands. */
function whenQuiet(seen: object, arrived: () => void): void {
  realTimers.defer(() => {
    if (lastDelivery !== seen) return whenQuiet(lastDelivery!, arrived)
    lastDelivery = undefined
    arrived()
  })
}

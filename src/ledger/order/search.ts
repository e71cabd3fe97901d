import { matchesEvent, type LedgerEvent } from '../events'
import { emptyPairing, place } from './pairing'
import type { Atom } from '../steps'

/** The atoms of one step: a single one, or those of an `anyOrder`. */
export type Group = readonly Atom[]

export interface OrderSearch {
  /** By group and atom: the index of its event. It stops with the first group that could not be completed. */
  readonly found: readonly (readonly (number | undefined)[])[]
  readonly complete: boolean
}

export function stepsMatching(group: Group, event: LedgerEvent): number[] {
  const steps: number[] = []
  for (let i = 0; i < group.length; i++) if (matchesEvent(group[i]!, event)) steps.push(i)
  return steps
}

/** Finishing each group as early as possible leaves the most for the rest, so one pass finds an order if there is one. */
export function searchOrder(groups: readonly Group[], events: readonly LedgerEvent[]): OrderSearch {
  const found: (number | undefined)[][] = []
  let next = 0
  for (const group of groups) {
    const pairing = emptyPairing(group.length)
    for (; pairing.size < group.length && next < events.length; next++) {
      const steps = stepsMatching(group, events[next]!)
      if (steps.length > 0) place(pairing, next, steps)
    }
    found.push(pairing.events)
    if (pairing.size < group.length) return { found, complete: false }
  }
  return { found, complete: true }
}

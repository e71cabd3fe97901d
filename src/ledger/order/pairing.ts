/**
 * Gives each step of an `anyOrder` an event of its own. A greedy pick is not enough: a general step may have
 * taken the only event that a specific one could use, so earlier picks are moved along an augmenting path.
 */
export interface Pairing {
  /** By step: the index of its event. */
  readonly events: (number | undefined)[]
  /** By event that has been placed: the steps it matches. */
  readonly candidates: Map<number, readonly number[]>
  size: number
}

export function emptyPairing(steps: number): Pairing {
  return { events: new Array<undefined>(steps).fill(undefined), candidates: new Map(), size: 0 }
}

export function copyPairing({ events, candidates, size }: Pairing): Pairing {
  return { events: [...events], candidates: new Map(candidates), size }
}

/** Adds the event if the steps can be rearranged to take it. Events already placed stay placed. */
export function place(pairing: Pairing, event: number, steps: readonly number[]): boolean {
  const { events, candidates } = pairing
  // Breadth first, so that a large group cannot overflow the stack.
  const wantedBy = new Map<number, { event: number; leaves?: number }>(steps.map((step) => [step, { event }]))
  const free = steps.find((step) => events[step] === undefined)
  if (free !== undefined) return moveAlong(free)
  for (const step of wantedBy.keys()) {
    const holder = events[step]
    if (holder === undefined) return moveAlong(step)
    for (const other of candidates.get(holder)!)
      if (!wantedBy.has(other)) wantedBy.set(other, { event: holder, leaves: step })
  }
  return false

  function moveAlong(free: number): true {
    for (let step: number | undefined = free; step !== undefined; step = wantedBy.get(step)!.leaves) {
      events[step] = wantedBy.get(step)!.event
    }
    candidates.set(event, steps)
    pairing.size++
    return true
  }
}

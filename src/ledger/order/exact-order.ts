import { misuse } from '../../report/errors'
import { matchesEvent, type LedgerEvent } from '../events'
import { stepsMatching, type Group } from './search'
import { copyPairing, emptyPairing, place, type Pairing } from './pairing'
import type { CallRecord } from '../record'

/*
 * With `exact`, every call must be taken by some step, at its start or at its settling. Usually only one of the two
 * can be, and the search is a single pass. A choice arises only where steps could take either; choices are tried in
 * turn, never two that come to the same thing, and up to a limit.
 */
const MAX_CHOICES = 100_000

interface Position {
  /** The next event, and the group being filled. */
  at: number
  group: number
  pairing: Pairing
  stepsLeft: number
  settleStepsLeft: number
  /** Calls whose start was passed over, so their settling has to be taken. */
  readonly owed: Set<CallRecord>
}

/** Whether the steps can be found in order so that they account for every call among `events`. */
export function hasExactOrder(groups: readonly Group[], events: readonly LedgerEvent[]): boolean {
  const atoms = groups.flat()
  const settleAtoms = atoms.filter((atom) => atom.moment !== 'called')
  const callsFrom = new Uint32Array(events.length + 1)
  for (let i = events.length - 1; i >= 0; i--) callsFrom[i] = callsFrom[i + 1]! + Number(!events[i]!.settles)

  const canPassOver = ({ at, stepsLeft, settleStepsLeft, owed }: Position): boolean => {
    const { record, settles } = events[at]!
    return events.length - at > stepsLeft && (settles ? !owed.has(record) : owed.size < settleStepsLeft)
  }
  const passOver = (position: Position): Position => {
    const { record, settles } = events[position.at++]!
    if (!settles) position.owed.add(record)
    return position
  }
  const take = (position: Position, steps: number[]): boolean => {
    if (!place(position.pairing, position.at, steps)) return false
    const { record, settles } = events[position.at++]!
    position.stepsLeft--
    if (settles) {
      position.settleStepsLeft--
      position.owed.delete(record)
    }
    if (position.pairing.size === groups[position.group]!.length)
      position.pairing = emptyPairing(groups[++position.group]?.length ?? 0)
    return true
  }

  const start = { at: 0, group: 0, pairing: emptyPairing(groups[0]!.length), owed: new Set<CallRecord>() }
  const untried: Position[] = [{ ...start, stepsLeft: atoms.length, settleStepsLeft: settleAtoms.length }]
  const tried = new Set<string>()
  let runs: Map<CallRecord, number> | undefined

  /** Keeps the other way for later. False if an equivalent position has been here before. */
  const branch = (position: Position): boolean => {
    const { record, settles } = events[position.at]!
    if (!settles && !settleAtoms.some((atom) => matchesEvent(atom, { record, settles: true }))) return true
    const key = keyOf(position, (runs ??= runsOfSettlings(settleAtoms, events)))
    if (tried.has(key)) return false
    if (tried.add(key).size > MAX_CHOICES) throw tooAmbiguous()
    untried.push(
      passOver({ ...position, pairing: copyPairing(position.pairing), owed: new Set(position.owed) }),
    )
    return true
  }
  const follow = (position: Position): boolean => {
    while (position.owed.size + callsFrom[position.at]! <= position.stepsLeft) {
      if (position.stepsLeft === 0) return true
      if (position.at === events.length) return false
      const steps = stepsMatching(groups[position.group]!, events[position.at]!)
      const isOptional = canPassOver(position)
      if (isOptional && steps.length === 0) passOver(position)
      else if ((isOptional && !branch(position)) || !take(position, steps)) return false
    }
    return false
  }
  while (untried.length > 0) if (follow(untried.pop()!)) return true
  return false
}

/** Numbers each unbroken run of settlings that match the same steps. Within a run, it does not matter which is owed. */
function runsOfSettlings(settleAtoms: Group, events: readonly LedgerEvent[]): Map<CallRecord, number> {
  const runs = new Map<CallRecord, number>()
  let run = { start: 0, steps: 'none' }
  events.forEach((event, i) => {
    const steps = event.settles ? String(stepsMatching(settleAtoms, event)) : 'none'
    if (steps !== run.steps) run = { start: i, steps }
    if (event.settles) runs.set(event.record, run.start)
  })
  return runs
}

/** The same for positions that differ only in events that are interchangeable. */
function keyOf({ at, group, pairing, owed }: Position, runs: Map<CallRecord, number>): string {
  const placed = [...pairing.candidates.values()].map(String).sort()
  const debts = [...owed].map((record) => runs.get(record)).sort()
  return `${at}|${group}|${placed.join(';')}|${debts.join()}`
}

function tooAmbiguous(): Error {
  return misuse(
    'toHaveBeenCalledInOrder({ exact: true }): these steps can account for the overlapping calls in too many ways to try.\n' +
      'Tell the calls apart with call(fn, …args), or list each double by its calls alone or by its settling alone.',
  )
}

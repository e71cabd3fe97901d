import { misuse } from '../report/errors'
import { matchesEvent, type LedgerEvent } from './events'
import { stepsMatching, type Group } from './order'
import { copyPairing, emptyPairing, place, type Pairing } from './pairing'
import type { CallRecord } from './record'

/*
 * With `exact`, every call must be taken by some step, at its start or at its settling. Usually only one of the two
 * can be, and the search is a single pass. A choice arises only where steps could take either; choices are tried in
 * turn, never the same one twice, and up to a limit.
 */
const MAX_CHOICES = 100_000

interface Position {
  /** The next event, and the group being filled. */
  at: number
  group: number
  pairing: Pairing
  stepsLeft: number
  settleStepsLeft: number
  /** Calls whose start was passed over, by its index, so their settling has to be taken. */
  readonly owed: Map<CallRecord, number>
}

/** Whether the steps can be found in order so that they account for every call among `events`. */
export function hasExactOrder(groups: readonly Group[], events: readonly LedgerEvent[]): boolean {
  const atoms = groups.flat()
  const settleAtoms = atoms.filter((atom) => atom.moment !== 'called')
  const callsFrom = new Uint32Array(events.length + 1)
  for (let i = events.length - 1; i >= 0; i--) callsFrom[i] = callsFrom[i + 1]! + Number(!events[i]!.settles)

  const settlingWanted = new Map<CallRecord, boolean>()
  const canBeTakenLater = (record: CallRecord): boolean => {
    if (!settlingWanted.has(record)) {
      settlingWanted.set(
        record,
        settleAtoms.some((atom) => matchesEvent(atom, { record, settles: true })),
      )
    }
    return settlingWanted.get(record)!
  }
  const canPassOver = ({ at, stepsLeft, settleStepsLeft, owed }: Position): boolean => {
    const { record, settles } = events[at]!
    if (events.length - at <= stepsLeft) return false
    return settles ? !owed.has(record) : owed.size < settleStepsLeft && canBeTakenLater(record)
  }
  const passOver = (position: Position): Position => {
    const { record, settles } = events[position.at]!
    if (!settles) position.owed.set(record, position.at)
    position.at++
    return position
  }
  const take = (position: Position, steps: number[]): boolean => {
    if (!place(position.pairing, position.at, steps)) return false
    const { record, settles } = events[position.at++]!
    position.stepsLeft--
    if (settles) position.settleStepsLeft--
    if (settles) position.owed.delete(record)
    if (position.pairing.size === groups[position.group]!.length)
      position.pairing = emptyPairing(groups[++position.group]?.length ?? 0)
    return true
  }

  const start = { at: 0, group: 0, pairing: emptyPairing(groups[0]!.length), owed: new Map() }
  const untried: Position[] = [{ ...start, stepsLeft: atoms.length, settleStepsLeft: settleAtoms.length }]
  const tried = new Set<string>()

  const follow = (position: Position): boolean => {
    while (position.owed.size + callsFrom[position.at]! <= position.stepsLeft) {
      if (position.stepsLeft === 0) return true
      if (position.at === events.length) return false
      const steps = stepsMatching(groups[position.group]!, events[position.at]!)
      const optional = canPassOver(position)
      if (optional && steps.length > 0) {
        const key = keyOf(position)
        if (tried.has(key)) return false
        if (tried.add(key).size > MAX_CHOICES) throw tooAmbiguous()
        untried.push(
          passOver({ ...position, pairing: copyPairing(position.pairing), owed: new Map(position.owed) }),
        )
        if (!take(position, steps)) return false
      } else if (optional) passOver(position)
      else if (!take(position, steps)) return false
    }
    return false
  }
  while (untried.length > 0) if (follow(untried.pop()!)) return true
  return false
}

/** Events that match the same steps are interchangeable, so positions that differ only in those are one. */
function keyOf({ at, group, pairing, owed }: Position): string {
  const placed = [...pairing.candidates.values()].map(String).sort()
  return `${at}|${group}|${placed.join(';')}|${[...owed.values()].join()}`
}

function tooAmbiguous(): Error {
  return misuse(
    'toHaveBeenCalledInOrder({ exact: true }): these steps can account for the overlapping calls in too many ways to try.\n' +
      'Tell the calls apart with call(fn, …args), or list each double by its calls alone or by its settling alone.',
  )
}

import { inside } from '../../host/activity'
import { doubleAt } from '../../doubles/patch-member'
import { editBehaviour } from '../../doubles/behaviour'
import type { Double } from '../../doubles/types'
import { misuse } from '../../report/errors'
import { print } from '../../report/print'
import { patchingScope } from '../../scope/current'
import { allOrNothing } from '../../scope/lifecycle'
import { spellingOf } from '../../patch/target-name'
import { isReference, type AnyFunction, type Fields } from '../../host/values'
import { buses } from './event-bus'

type Emitter = { emit: AnyFunction } | { dispatchEvent: AnyFunction }

/** The emitter, with its sending methods as doubles. */
export type SpiedEmitter<T> = { [K in keyof T & ('emit' | 'dispatchEvent')]: Double<T[K]> } & T

/** The methods by which the object sends events. A `MessagePort` has both. */
export function sendersOf(object: unknown): ('emit' | 'dispatchEvent')[] {
  const keys = ['emit', 'dispatchEvent'] as const
  return keys.filter((key) => isReference(object) && typeof (object as Fields)[key] === 'function')
}

/**
 * Records the events of a real `EventEmitter` or `EventTarget` until the scope ends, and returns it. Its
 * listeners run as before.
 *
 * @example
 * spyEvents(uploader)
 * await uploader.send(file)
 * expect(uploader).toHavePublished('progress', { percent: 100 })
 */
export function spyEvents<T extends Emitter>(emitter: T): SpiedEmitter<T>
export function spyEvents(target: Emitter): object {
  return inside(spyEvents, () => {
    const keys = sendersOf(target)
    if (keys.length === 0) {
      const why = buses.has(target)
        ? 'An eventBus() records its events already.'
        : 'It has no emit() or dispatchEvent().'
      throw misuse(`spyEvents(): ${print(target)} is not an EventEmitter or an EventTarget. ${why}`)
    }
    const scope = patchingScope('spyEvents()')
    const doubles = allOrNothing(scope, () =>
      keys.map((key) =>
        doubleAt(scope, { verb: 'spy on', target, key, spelling: spellingOf(target, 'whole') }),
      ),
    )
    for (const double of doubles)
      if (double.real) editBehaviour(double, 'spyEvents()', scope).fallback = 'real'
    return target
  })
}

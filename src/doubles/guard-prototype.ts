import { holdsSame } from '../patch/descriptors'
import { isPatched, writeProperty } from '../patch/patch'
import { messageOf, misuse } from '../report/errors'
import { guardInnerRuns } from '../scope/lifecycle'
import { onPhase, testOf } from '../scope/phase'
import { onEnd, type Scope } from '../scope/scope'

type Members = Map<PropertyKey, PropertyDescriptor>

function membersOf(prototype: object): Members {
  return new Map(
    Reflect.ownKeys(prototype).map((key) => [key, Object.getOwnPropertyDescriptor(prototype, key)!]),
  )
}

/**
 * A double of a class has the real prototype, or `instanceof` would not hold. So `Double.prototype.send = …` changes
 * the real class, and has to be taken back when the test ends.
 */
export function guardPrototype(scope: Scope, prototype: object, name: () => string): void {
  const guard = (keeper: Scope): void => {
    const before = membersOf(prototype)
    const ours = new Set([...before.keys()].filter((key) => isPatched(prototype, key)))
    let afterBody: Members | undefined
    if (testOf(keeper)) {
      onPhase(keeper, (phase) => {
        if (phase === 'after') afterBody = membersOf(prototype)
      })
    }
    onEnd(keeper, () => {
      const now = membersOf(prototype)
      for (const key of new Set([...before.keys(), ...now.keys()])) {
        // A change made in an after hook is somebody's clean-up, such as a spy being restored, and must stay.
        const isWithdrawal = afterBody && !holdsSame(afterBody.get(key), now.get(key))
        if (
          isWithdrawal ||
          ours.has(key) ||
          isPatched(prototype, key) ||
          holdsSame(before.get(key), now.get(key))
        )
          continue
        try {
          writeProperty(prototype, key, before.get(key))
        } catch (cause) {
          throw misuse(
            `Could not restore ${name()}.prototype.${String(key)}: ${messageOf(cause)}.\nLater tests will still see the change.`,
          )
        }
      }
    })
  }
  guard(scope)
  if (scope.kind !== 'block') guardInnerRuns(scope, guard)
}

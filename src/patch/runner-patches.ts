import { isNativeMock } from '../host/native-mock'
import { isReference, type Fields } from '../host/values'

// The runner patches properties too, with its spies and fake timers, and takes them back without telling us.

const PARTS = ['value', 'get', 'set'] as const

/** The fake clock behind a faked timer, `Date` or `performance`. Doubles forward `clock`, but as an accessor. */
function clockOf(value: unknown): Fields | undefined {
  const clock: unknown = isReference(value)
    ? Object.getOwnPropertyDescriptor(value, 'clock')?.value
    : undefined
  return isReference(clock) && 'methods' in clock ? (clock as Fields) : undefined
}

/**
 * Whether the property now belongs to the runner's doings, so that writing `restored` over it would bring back
 * something that its owner has withdrawn, or remove something that is still in use.
 */
export function yieldToRunner(
  target: object,
  key: PropertyKey,
  ours: PropertyDescriptor | undefined,
  restored: PropertyDescriptor | undefined,
): boolean {
  const current = Object.getOwnPropertyDescriptor(target, key)
  const changed = PARTS.filter((part) => current?.[part] !== ours?.[part])
  if (changed.length === 0) return false
  const saved = `_${String(key)}`
  const clockBeneath = clockOf(restored?.value)

  const clockAbove = clockOf(current?.value)
  if (clockAbove) {
    // Fake timers went on over our double, and would put it back when they go off.
    if (clockAbove[saved] === ours?.value) clockAbove[saved] = clockBeneath?.[saved] ?? restored?.value
    return true
  }
  if (clockBeneath) return current === undefined || current.value === clockBeneath[saved]
  // A withdrawn spy leaves the real function; one mock written over another is the test's own doing.
  return changed.some((part) => isNativeMock(restored?.[part]) && !isNativeMock(current?.[part]))
}

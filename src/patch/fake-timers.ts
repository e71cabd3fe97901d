import { isReference, type Fields } from '../host/values'
import { holdsSame, type Descriptor } from './descriptors'

// The runner's fake timers patch globals too, and go on and off without telling us. They remember what they covered.

/** The fake clock behind a faked timer, `Date` or `performance`. Doubles forward `clock`, but as an accessor. */
export function clockOf(value: unknown): Fields | undefined {
  const clock: unknown = isReference(value)
    ? Object.getOwnPropertyDescriptor(value, 'clock')?.value
    : undefined
  return isReference(clock) && 'methods' in clock ? (clock as Fields) : undefined
}

/**
 * Whether to leave the property alone, since writing `restored` would bring back fake timers that are now off, or
 * remove ones that are still on. In the second case, it tells their clock what to restore in place of our patch.
 */
export function yieldToFakeTimers(
  target: object,
  key: PropertyKey,
  ours: Descriptor,
  restored: Descriptor,
): boolean {
  const current = Object.getOwnPropertyDescriptor(target, key)
  if (holdsSame(current, ours)) return false
  const saved = `_${String(key)}`
  const clockBeneath = clockOf(restored?.value)

  const clockAbove = clockOf(current?.value)
  if (clockAbove) {
    // Fake timers went on over our double, and would put it back when they go off.
    if (clockAbove[saved] === ours?.value) clockAbove[saved] = clockBeneath?.[saved] ?? restored?.value
    return true
  }
  return clockBeneath !== undefined && (current === undefined || current.value === clockBeneath[saved])
}

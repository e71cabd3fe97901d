import { isReference, type Fields } from '../values'

// The runner patches properties too, with its spies and fake timers, and takes them back without telling us.

/** The fake clock behind a faked timer, `Date` or `performance`. Doubles forward `clock`, but as an accessor. */
function clockOf(value: unknown): Fields | undefined {
  const clock: unknown = isReference(value)
    ? Object.getOwnPropertyDescriptor(value, 'clock')?.value
    : undefined
  return isReference(clock) && 'methods' in clock ? (clock as Fields) : undefined
}

function isRunnerMock(value: unknown): boolean {
  return (
    typeof value === 'function' && Object.getOwnPropertyDescriptor(value, '_isMockFunction')?.value === true
  )
}

/**
 * Whether the property now belongs to the runner's doings, so that writing `restored` over it would bring back
 * something that its owner has withdrawn, or remove something that is still in use.
 */
export function yieldToRunner(target: object, key: PropertyKey, ours: unknown, restored: unknown): boolean {
  const current: unknown = Object.getOwnPropertyDescriptor(target, key)?.value
  if (current === ours) return false
  const saved = `_${String(key)}`

  const clockAbove = clockOf(current)
  if (clockAbove) {
    // Fake timers went on over our double, and would put it back when they go off.
    if (clockAbove[saved] === ours) clockAbove[saved] = clockOf(restored)?.[saved] ?? restored
    return true
  }
  const clockBeneath = clockOf(restored)
  if (clockBeneath) return current === undefined || current === clockBeneath[saved]
  // A withdrawn spy leaves the real function; one mock written over another is the test's own doing.
  return isRunnerMock(restored) && !isRunnerMock(current)
}

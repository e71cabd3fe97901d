import { invisibly } from '../host/activity'
import { isObject, tagOf } from '../host/values'
import { keysToShow } from './keys'
import { hiders, printForReporter, withoutSecrets } from './print'

// Which values may be handed to the runner as a failure's `actual` and `expected`.

const MAX_NODES = 2000
const MAX_DEPTH = 30
const MAX_TEXT = 100_000

/** Whether a text, a URL, or the bytes of a buffer show a secret. */
function isSecret(item: unknown): boolean {
  if (hiders.size === 0) return false
  const text = ArrayBuffer.isView(item)
    ? String.fromCharCode(...new Uint8Array(item.buffer, item.byteOffset, item.byteLength))
    : (typeof item === 'string' || /^(URL|RegExp)/.test(tagOf(item))) && String(item)
  return text !== false && withoutSecrets(text) !== text
}

/**
 * Whether a runner can diff the value and send it to its reporter. It cannot if the value is huge or cyclic, and must
 * not if it holds a secret, which the runner would print.
 */
export function isSafeToDiff(value: unknown): boolean {
  let room = MAX_NODES
  const fits = (item: unknown, depth: number): boolean => {
    if (typeof item === 'string') return item.length <= MAX_TEXT && !isSecret(item)
    if (!isObject(item)) return true
    // A runner's diff or reporter would use it up.
    if (/Iterator|Generator/.test(tagOf(item))) return false
    room -= Number(Array.isArray(item) ? item.length : ArrayBuffer.isView(item) ? item.byteLength : 0)
    if (room < 0 || depth > MAX_DEPTH || isSecret(item)) return false
    if (hiders.size > 0 && keysToShow(item).first.some(isSecret)) return false
    const tag = tagOf(item)
    const children =
      tag === 'Map' || tag === 'Set'
        ? [...(item as unknown as Iterable<unknown>)]
        : keysToShow(item).first.map((key) => Object.getOwnPropertyDescriptor(item, key)!.value)
    return children.every((child) => room-- > 0 && fits(child, depth + 1))
  }
  try {
    return fits(value, 0)
  } catch {
    return false
  }
}

/** The value itself if it can cross to the reporter's process, and else its text. */
export function portable(value: unknown): unknown {
  try {
    if (isSafeToDiff(value) && invisibly(() => JSON.stringify([value]))) return value
  } catch {
    // Jest's workers send JSON, which has no BigInt.
  }
  return printForReporter(value)
}

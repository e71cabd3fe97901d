import { describeDifference } from '../src/arguments/difference'
import { equals } from '../src/arguments/equality'
import { isObject, isThenable, tagOf } from '../src/host/values'
import { misuse, type Report } from '../src/report/errors'
import { ANYTHING, checkOptions, checkValue, FUNCTION } from '../src/report/options'
import { print } from '../src/report/print'
import { lines, paragraphs } from '../src/report/text'
import { mustBeAwaited } from '../src/scope/problems'
import type { Change } from './types'
import { diffInMessage, judge, withContext, type MatcherResult } from './verdicts/judge'
import { isOpaque, observe, type Observation } from './verdicts/observe'

const WHERE = 'toChangeValue()'

/** A value that `read` gave, and what it held then. */
interface Reading extends Observation {
  readonly value: unknown
}

export function toChangeValue(
  this: unknown,
  action: unknown,
  read: () => unknown,
  change: Change = {},
): MatcherResult | Promise<MatcherResult> {
  withContext(this, toChangeValue, () => checkUse(action, read, change))
  const hint = {
    name: 'toChangeValue',
    subject: 'action',
    args: Object.keys(change).length > 0 ? `read, ${print(change)}` : 'read',
  }
  const take = (value: unknown): Reading => ({ value, ...observe(value) })
  const result = whenReady(read(), (first) => {
    // Copy it now: `read` often gives the very object that the action is about to change.
    const before = take(first)
    const wrongStart =
      'from' in change && withContext(this, toChangeValue, () => mismatch('before', before, change.from))
    return whenReady((action as () => unknown)(), () =>
      whenReady(read(), (second) => {
        const after = take(second)
        return judge(this, toChangeValue, hint, () => {
          const fault = wrongStart || faultIn(before, after, change)
          return { pass: !fault, explain: () => fault || unwantedChange(before.held, after.held) }
        })
      }),
    )
  })
  return isThenable(result) ? withContext(this, toChangeValue, () => mustBeAwaited(WHERE, result)) : result
}

function checkUse(action: unknown, read: unknown, change: Change): void {
  checkValue(WHERE, 'the subject', action, [
    'a function that does the action, as in expect(() => save(user))',
    FUNCTION[1],
  ])
  checkValue(WHERE, 'the first argument', read, [
    'a function that reads the value, such as () => users.length',
    FUNCTION[1],
  ])
  const isAmount = (by: unknown): boolean => typeof by === 'bigint' || Number.isFinite(by)
  checkOptions(WHERE, change, { by: ['a number', isAmount], from: ANYTHING, to: ANYTHING })
  if (Number(change.by) === 0) throw misuse(`${WHERE}: { by: 0 } is no change. Use .not.toChangeValue(read).`)
}

function whenReady<T>(value: unknown, next: (value: unknown) => T | Promise<T>): T | Promise<T> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value)
}

function mismatch(when: string, { value, held }: Reading, expected: unknown): Report | undefined {
  if (equals(value, expected)) return undefined
  const message = paragraphs(
    `The value ${when} the action differs${describeDifference(value, expected)}.`,
    isObject(held) && diffInMessage({ actual: held, expected }),
  )
  return { message, actual: held, expected }
}

function hasChanged(before: Reading, after: Reading): boolean {
  if (before.value === after.value && isOpaque(after.value, after)) {
    throw misuse(
      `${WHERE}: read gives the same ${print(after.value)} each time, and its state is hidden. Read the part that should change.`,
    )
  }
  const looksChanged = !equals(after.held, before.held)
  const unreadable = before.unreadable ?? after.unreadable
  if (unreadable && !looksChanged) {
    throw misuse(
      `${WHERE}: part of the value is hidden, since it has ${unreadable}. Read the part that should change, and spread an iterator into an array.`,
    )
  }
  const sealed = looksChanged ? undefined : [...before.sealed].find((part) => after.sealed.has(part))
  if (sealed) {
    throw misuse(
      `${WHERE}: no change shows, but ${print(sealed)} has hidden state, which may have changed. Read the part that should change.`,
    )
  }
  if (unreadable || !equals(observe(before.value).held, before.held)) return looksChanged
  // The action left the first value untouched, so the real objects can be compared, and not only our copies. Custom
  // equality testers recognise only the real objects, and their verdict wins.
  if (!equals(after.value, before.value)) return true
  return looksChanged && equals(after.value, before.value, [])
}

function faultIn(before: Reading, after: Reading, change: Change): Report | undefined {
  const amount = change.by === undefined ? undefined : amountOf(before.held, after.held)
  if (!hasChanged(before, after))
    return { message: `The value did not change. It is still ${print(after.held)}.` }
  const wrongEnd = 'to' in change ? mismatch('after', after, change.to) : undefined
  if (wrongEnd || amount === undefined || isCloseTo(amount, change.by!, [before.held, after.held]))
    return wrongEnd
  const message = lines(
    `The value changed by ${amount}, not by ${change.by}.`,
    `It went from ${print(before.held)} to ${print(after.held)}.`,
  )
  return { message, actual: amount, expected: change.by }
}

function unwantedChange(before: unknown, after: unknown): Report {
  const where = isObject(after) && `It differs${describeDifference(after, before)}.`
  return {
    message: lines(`The value changed from ${print(before)} to ${print(after)}.`, where),
    actual: after,
    expected: before,
  }
}

function amountOf(before: unknown, after: unknown): number | bigint {
  if (typeof before === 'bigint' && typeof after === 'bigint') return after - before
  if ([before, after].every((value) => typeof value === 'number' || tagOf(value) === 'Date'))
    return Number(after) - Number(before)
  throw misuse(
    `${WHERE}: { by } needs numbers or dates, but the value went from ${print(before)} to ${print(after)}. Use { from, to }.`,
  )
}

/** Allows for the rounding of numbers this big, but never for a visible part of the change itself. */
function isCloseTo(amount: number | bigint, by: number | bigint, ends: unknown[]): boolean {
  const numbers = [...ends, by].map(Number)
  if (typeof amount === 'bigint' || numbers.every(Number.isInteger)) return amount == by
  const rounding = 1024 * Number.EPSILON * Math.max(...numbers.map(Math.abs))
  return Math.abs(amount - Number(by)) <= Math.min(rounding, Math.abs(Number(by)) / 1000)
}

import { isNativeMock } from '../host/native-mock'
import {
  isMockObject,
  isPlainObject,
  isReference,
  lineage,
  mockObjects,
  type AnyFunction,
} from '../host/values'
import { misuse } from '../report/errors'
import { print } from '../report/print'
import { recordsOf } from './gate'
import { currentCalls } from './ledger'
import { callees, type CallRecord } from './record'
import { atomsOf, concerns, hasReached, isStepDescription, type Step } from './steps'

/** A double, a step, or an object of doubles. */
export type Subject = Step | object

export type Selector = (record: CallRecord) => boolean

const MAX_NESTING = 4

/** Picks the calls to an object's doubles: nested ones, those made later, and those restored since, too. */
export function selectMembers(
  where: string,
  subject: object,
  onNativeMock?: (fn: AnyFunction) => void,
): Selector {
  const holders = new Set<object>()
  const inherited = new Set<object>()
  // A deep mock's member is both a double and an object of doubles.
  const members = new Set<unknown>(callees.has(subject) ? [callees.get(subject)!.fn] : [])
  let hasMock = false

  const visit = (object: object, depth: number): void => {
    if (holders.has(object)) return
    holders.add(object)
    hasMock ||= isMockObject(object)
    for (const owner of isMockObject(object) ? [object] : lineage(object)) {
      if (owner !== object) inherited.add(owner)
      for (const key of Reflect.ownKeys(owner)) {
        const { value, get, set } = Object.getOwnPropertyDescriptor(owner, key) ?? {}
        for (const part of [value, get, set]) if (callees.has(part)) members.add(part)
        if (onNativeMock && isNativeMock(value)) {
          members.add(value)
          onNativeMock(value)
        }
        if (isMockObject(value) || (owner === object && depth < MAX_NESTING && isNamespace(value)))
          visit(value, depth + 1)
      }
    }
  }
  visit(mockObjects.get(subject)?.source ?? subject, 0)

  const selector: Selector = ({ callee, thisArg }) => {
    // A double on a prototype serves every instance, and only this one's calls are asked for.
    if (callee.holder && inherited.has(callee.holder) && !holders.has(callee.holder))
      return holders.has(thisArg as object)
    for (let holder = callee.holder; holder; holder = mockObjects.get(holder)?.parent)
      if (holders.has(holder)) return true
    return members.has(callee.fn)
  }
  if (!hasMock && members.size === 0 && !currentCalls().some(selector)) {
    throw misuse(
      `${where}: ${print(subject)} is not a double, and has none.\nIts calls are not recorded: use stub(), spy() or spyAll() on it first.`,
    )
  }
  return selector
}

/** Something that may group doubles, as `client.users` or a class's prototype does. */
function isNamespace(value: unknown): value is object {
  return (
    isPlainObject(value) ||
    (typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value) &&
      !ArrayBuffer.isView(value) &&
      value !== globalThis)
  )
}

/** This test's calls that concern any of the subjects, in order. No subjects means every call. */
export function selectCalls(where: string, subjects: readonly unknown[]): readonly CallRecord[] {
  if (subjects.length === 0) return currentCalls()
  const functions = new Set<AnyFunction>(currentCalls().map((record) => record.callee.fn))
  const selectors = subjects.map((subject, i): Selector => {
    const isStep =
      isStepDescription(subject) ||
      isNativeMock(subject) ||
      (callees.has(subject as object) && !isMockObject(subject))
    if (!isStep && isReference(subject)) return selectMembers(where, subject, (fn) => functions.add(fn))
    const atoms = atomsOf(where, `subject ${i + 1}`, subject)
    for (const { fn } of atoms) functions.add(fn)
    return (record) => atoms.some((atom) => hasReached(atom, record) && concerns(atom, record))
  })
  return recordsOf(functions).filter((record) => selectors.some((selects) => selects(record)))
}

import { ownMembers } from '../host/members'
import { isNativeMock, type NativeMock } from '../host/native-mock'
import {
  findDescriptor,
  isMockObject,
  isObject,
  isPlainObject,
  isReference,
  lineage,
  mockObjects,
} from '../host/values'
import { misuse } from '../report/errors'
import { print } from '../report/print'
import {
  allCalls,
  checkInterceptable,
  checkReadable,
  checkSettles,
  readCalls,
  selectFunctions,
  type Subjects,
} from './gate'
import { callees, isForeignMock, type Callee, type CallRecord } from './record'
import { atomsOf, concerns, hasReached, isStepDescription, type Atom, type Step } from './steps'

/** A double, a step, or an object of doubles. */
export type Subject = Step | object

/** The doubles and native mocks in an object: nested ones, those made later, and those restored since, too. */
export interface MemberDoubles extends Subjects {
  /** Whether the call is one of the object's. */
  selects(record: CallRecord): boolean
  /** Such as `users.insert`. */
  pathOf(native: NativeMock): string
}

const MAX_NESTING = 4

/** `undefined` if it has none. */
export function findMembers(subject: object): MemberDoubles | undefined {
  const holders = new Set<object>()
  const inherited = new Set<object>()
  // A deep mock's member is both a double and an object of doubles.
  const members = new Set<object>(callees.has(subject) ? [callees.get(subject)!.fn] : [])
  const natives = new Map<NativeMock, string>()
  let hasMock = false

  const visit = (object: object, path: readonly PropertyKey[]): void => {
    if (holders.has(object)) return
    holders.add(object)
    hasMock ||= isMockObject(object)
    for (const owner of isMockObject(object) ? [object] : lineage(object)) {
      if (owner !== object) inherited.add(owner)
      for (const [key, { value, get, set }] of ownMembers(owner)) {
        // Skip the runner's own bookkeeping on its mocks.
        if (key === 'constructor' || key === '_protoImpl' || (isNativeMock(owner) && key === 'mock')) continue
        // An automocked instance may have a copy of its prototype's mock. The prototype's double has those calls.
        if (isForeignMock(value) && callees.has(findDescriptor(Object.getPrototypeOf(owner), key)?.value))
          continue
        for (const part of [value, get, set]) {
          if (callees.has(part)) members.add(callees.get(part)!.fn)
          else if (isNativeMock(part)) natives.set(part, [...path, key].map(String).join('.'))
        }
        if (isMockObject(value) || (owner === object && path.length < MAX_NESTING && isNamespace(value)))
          visit(sourceOf(value), [...path, key])
      }
    }
  }
  visit(sourceOf(subject), [])

  // A double on a prototype serves every instance, and only this one's calls are asked for.
  const isInherited = ({ holder }: Callee): boolean => inherited.has(holder!) && !holders.has(holder!)
  const covers = (callee: Callee): boolean => {
    for (let holder = callee.holder; holder; holder = mockObjects.get(holder)?.parent)
      if (holders.has(holder)) return true
    return isInherited(callee) || members.has(callee.fn) || natives.has(callee.fn as NativeMock)
  }
  const selects = ({ callee, thisArg }: CallRecord): boolean =>
    isInherited(callee) ? holders.has(thisArg as object) : covers(callee)
  if (!hasMock && members.size + natives.size === 0 && !allCalls().some(selects)) return undefined
  return {
    named: new Set([...holders, ...members]),
    natives: [...natives.keys()],
    covers,
    selects,
    pathOf: (native) => natives.get(native)!,
  }
}

/** The object that a view, such as a transaction's handle, shows. */
function sourceOf(object: object): object {
  return mockObjects.get(object)?.source ?? object
}

export function selectMembers(where: string, subject: object): MemberDoubles {
  const members = findMembers(subject)
  if (members) return members
  throw misuse(
    `${where}: ${print(subject)} is not a double, and has none.\nIts calls are not recorded: use stub(), spy() or spyAll() on it first.`,
  )
}

/** Like `selectMembers`, for a feature that has to see each call as it is made. */
export function interceptMembers(where: string, subject: object): MemberDoubles {
  const members = selectMembers(where, subject)
  checkInterceptable(where, members, members.pathOf)
  checkReadable(where, members)
  return members
}

/** Whether the subject stands for its members, and not for calls to itself alone. */
export function isObjectOfDoubles(subject: unknown): subject is object {
  if (isMockObject(subject)) return true
  return (
    isReference(subject) && !isStepDescription(subject) && !isNativeMock(subject) && !callees.has(subject)
  )
}

/** Something that may group doubles, as `client.users` or a class's prototype does. */
function isNamespace(value: unknown): value is object {
  return (
    isPlainObject(value) ||
    isNativeMock(value) ||
    (isObject(value) && !Array.isArray(value) && !ArrayBuffer.isView(value) && value !== globalThis)
  )
}

/** This test's calls that concern any of the subjects, in order. No subjects means every call. */
export function selectCalls(where: string, subjects: readonly unknown[]): readonly CallRecord[] {
  if (subjects.length === 0) return allCalls()
  const atoms: Atom[] = []
  const objects: MemberDoubles[] = []
  subjects.forEach((subject, i) => {
    if (isObjectOfDoubles(subject)) objects.push(selectMembers(where, subject))
    else atoms.push(...atomsOf(where, `subject ${i + 1}`, subject))
  })
  const records = readCalls(where, selectFunctions(atoms.map(({ fn }) => fn)), ...objects)
  for (const atom of atoms) checkSettles(atom, records)
  return records.filter(
    (record) =>
      objects.some(({ selects }) => selects(record)) ||
      atoms.some((atom) => hasReached(atom, record) && concerns(atom, record)),
  )
}

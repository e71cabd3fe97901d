import { host } from '../host/host'
import type { NativeMock } from '../host/native-mock'
import { shared } from '../host/shared'
import { isMockObject, mockObjects, type AnyFunction } from '../host/values'
import { misuse } from '../report/errors'
import { currentScope, mainLane, unsharedScope } from '../scope/current'
import { testOf } from '../scope/phase'
import { chainOf, describeScope, type Scope } from '../scope/scope'
import { warnIfCleared } from './clear-all-mocks'
import { calledOutside, cannotJudge, cannotSettle } from './gate-messages'
import { callsTo, ledgerOf, outerLedgers, type Absence, type Ledger } from './ledger'
import { nativeRecords } from './native-calls'
import { callees, isForeignMock, type Callee, type CallRecord } from './record'
import { concerns, describeCallOf, type Atom } from './steps'

// Every reader gets its calls here. "Not recorded here" must never read as "never called", so a question that this
// test's ledger cannot answer throws.

/** The doubles and native mocks that a reader asks about. */
export interface Subjects {
  /** The functions and objects that were named or found. */
  readonly named: ReadonlySet<object>
  readonly natives: readonly NativeMock[]
  covers(callee: Callee): boolean
}

/** By double, and by each mock object that it is in: a call that came after its scope had ended. */
const lateCalls = shared('late-calls', () => new WeakMap<object, { callee: Callee; scope: Scope }>())

/** What has been read since `whileNotingReads` began. */
const reads = shared<{ noted?: Subjects[] }>('reads', () => ({}))

export function noteLateCall(callee: Callee, scope: Scope): void {
  lateCalls.set(callee.fn, { callee, scope })
  for (let mock = callee.holder; isMockObject(mock); mock = mockObjects.get(mock)!.parent)
    lateCalls.set(mock, { callee, scope })
}

export function selectFunctions(functions: Iterable<AnyFunction>): Subjects {
  const named = new Set(functions)
  return { named, natives: [...named].filter(isForeignMock), covers: ({ fn }) => named.has(fn) }
}

/** Throws unless this test's ledger has all that the selected doubles have to tell. */
export function checkReadable(where: string | (() => string), selection: Subjects): void {
  const scope = unsharedScope('The ledger')
  const refuse = (callee: Callee, absence: Absence): never => {
    throw misuse(cannotJudge(typeof where === 'string' ? where : where(), callee.name(), absence))
  }
  reads.noted?.push(selection)
  for (const subject of selection.named) {
    const late = lateCalls.get(subject)
    if (late) refuse(late.callee, { why: 'ended', scope: late.scope })
    const callee = callees.get(subject)
    callee?.beforeRead?.()
    if (!scope && callee && ledgerOf(callee.home!).usage.get(callee)?.total)
      refuse(callee, { why: 'inner', place: describeScope(callee.home!) })
  }
  if (!scope) return
  const ledger = ledgerOf(scope)
  const { absent, usage } = ledger
  for (const [callee, absence] of absent) {
    if (absence.why === 'inner' && usage.get(callee)?.total) continue
    // Printing a mock calls its `toString`. That matters only to a reader who asks about that very method.
    const isAsked = absence.why === 'printing' ? selection.named.has(callee.fn) : selection.covers(callee)
    if (isAsked) refuse(callee, absence)
  }
  const stray = scope.concurrent ? strayCall(scope, selection) : undefined
  if (stray) refuse(stray.callee, { why: 'outer', scope: stray.outer })
  const oldest = oldestCall(ledger, selection)
  if (oldest) warnIfCleared(scope, oldest)
}

/**
 * A call made while this concurrent test ran, by work that an outer scope started, such as a server. It is in the
 * outer ledger, but this test may have caused it.
 */
function strayCall(scope: Scope, { covers }: Subjects): { callee: Callee; outer: Scope } | undefined {
  const test = testOf(scope)
  if (!test) return undefined
  // Jest 29 and 30.0 start a concurrent test outside its describes, which open later.
  const titles = test.identity?.titles ?? []
  const itsDescribes = chainOf(mainLane.scope).filter(
    ({ kind, identity }) => kind === 'describe' && identity?.titles.every((title, i) => title === titles[i]),
  )
  for (const outer of new Set([...chainOf(test.parent), ...itsDescribes])) {
    const { calls, absent } = ledgerOf(outer)
    const callee =
      calls.find(({ callee, order }) => order > test.openedAt && covers(callee))?.callee ??
      [...absent].find(([callee, { why }]) => why === 'beside' && covers(callee))?.[0]
    if (callee) return { callee, outer }
  }
  return undefined
}

function oldestCall(ledger: Ledger, { named, covers }: Subjects): CallRecord | undefined {
  const [first] = named
  const only = named.size === 1 && !isMockObject(first) && callees.get(first!)
  return only ? callsTo(ledger, only)[0] : ledger.calls.find(({ callee }) => covers(callee))
}

/** Every call of the running test. It asks about no double, so there is nothing to refuse. */
export function allCalls(): readonly CallRecord[] {
  const scope = unsharedScope('The ledger')
  return scope ? ledgerOf(scope).calls : []
}

/** This test's calls to the selected doubles and native mocks, in order. */
export function readCalls(where: string, ...selections: Subjects[]): CallRecord[] {
  for (const selection of selections) checkReadable(where, selection)
  const ours = allCalls().filter(({ callee }) => selections.some(({ covers }) => covers(callee)))
  const natives = new Set(selections.flatMap(({ natives }) => natives))
  if (natives.size === 0) return ours
  const hasDoubles = selections.some(({ named }) => [...named].some((subject) => callees.has(subject)))
  if ((hasDoubles || ours.length > 0) && !host.runner) {
    throw misuse(
      "Doubles and the runner's own mocks can be ordered together only with 'callbook/setup' in setupFiles.",
    )
  }
  return [...ours, ...[...natives].flatMap(nativeRecords)].sort((a, b) => a.order - b.order)
}

export function recordsOf(where: string, functions: Iterable<AnyFunction>): CallRecord[] {
  return readCalls(where, selectFunctions(functions))
}

/** Refuses the runner's mocks to a feature that has to see each call as it is made. */
export function checkInterceptable(
  where: string,
  { natives }: Subjects,
  name = (fn: NativeMock): string => fn.getMockName(),
): void {
  if (natives.length === 0) return
  throw misuse(
    `${where}: ${name(natives[0]!)} is the runner's mock, whose calls callbook can neither follow nor make fail.\n` +
      'Give it to mocked() first, or use stub() or spy() in its place.',
  )
}

/** Refuses a `resolved(…)` and the like if one of its calls gave no promise whose settling we could see. */
export function checkSettles(atom: Atom, records: readonly CallRecord[]): void {
  if (atom.moment === 'called') return
  const calls = records.filter((record) => concerns(atom, record))
  const isUnwatched = ({ outcome, settledOrder }: CallRecord): boolean =>
    outcome !== 'pending' && outcome !== 'threw' && settledOrder === undefined
  const culprit =
    calls.find(isUnwatched) ??
    (calls.some(({ promise }) => promise) ? undefined : calls.find(({ outcome }) => outcome === 'threw'))
  if (culprit) throw misuse(cannotSettle(`${atom.moment}(${describeCallOf(atom)})`, atom.moment, culprit))
}

/**
 * Runs `search`, and notes which doubles it reads. If it fails, `outerCallsNote` tells the user of calls to those
 * doubles that it could not see, such as those made in a `beforeAll`.
 */
export function whileNotingReads<T>(search: () => T): [result: T, outerCallsNote: () => string | undefined] {
  const outer = reads.noted
  const noted: Subjects[] = (reads.noted = [])
  const note = (): string | undefined => {
    const scope = currentScope()
    const record = (scope ? outerLedgers(scope) : [])
      .flatMap(({ calls }) => calls)
      .find(({ callee }) => noted.some(({ covers }) => covers(callee)))
    return record && calledOutside(record, scope!)
  }
  try {
    return [search(), note]
  } finally {
    reads.noted = outer
  }
}

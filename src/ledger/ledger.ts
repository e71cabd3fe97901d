import type { Classes } from '../arguments/copy/data-kinds'
import type { Budget } from '../arguments/copy/shallow-copy'
import { snapshotArguments, testBudget } from '../arguments/copy/snapshot'
import { inside } from '../host/activity'
import { nextOrder } from '../host/host'
import { isObject } from '../host/values'
import type { Report } from '../report/errors'
import { printCall } from '../report/print'
import { here, type Site } from '../report/site'
import { unsharedScope } from '../scope/current'
import { violation } from '../scope/problems'
import { onEnd, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { defineSetting } from '../scope/settings'
import type { Callee, CallRecord } from './record'

/** A place costs more than all the rest of a call, so only a test's first calls get one. */
export const CALLS_WITH_LOCATION = 200
/** Far above any real test; it turns an endless loop into an error before the heap runs out. */
export const MAX_CALLS = 500_000

/** What one test has done with one double. */
export interface Usage {
  /** Calls so far, including those that `mockClear` has forgotten. */
  total: number
  /** How often each limited answer, rule or expectation has been used. */
  counts: Map<object, number> | undefined
  /** The live `mock` property, once something has read it. */
  view: { append(record: CallRecord): void } | undefined
}

/** Every call of one test, in order. */
export interface Ledger {
  calls: CallRecord[]
  readonly usage: Map<Callee, Usage>
  readonly budget: Budget
  /** Told of each call as it is made, and again when its promise settles. */
  readonly listeners: Set<(record: CallRecord) => void>
}

export const SNAPSHOT_ARGS = defineSetting<boolean | Classes>('snapshotArgs', [
  'false or a list of classes',
  (value) =>
    typeof value === 'boolean' || (Array.isArray(value) && value.every((item) => typeof item === 'function')),
])

const LEDGER = new ScopeKey<Ledger>('ledger', (_outer, run) => openLedger(run))
const CLOCK = new ScopeKey<{ now(): number | undefined }>('ledger-clock', () => ({ now: () => undefined }))

export function ledgerOf({ run }: Scope): Ledger {
  return LEDGER.own(run)
}

function openLedger(run: Scope): Ledger {
  const ledger: Ledger = { calls: [], usage: new Map(), budget: testBudget(), listeners: new Set() }
  // A double that outlives its test must not keep the test's arguments alive. Its counts stay, for late calls.
  onEnd(run, () => {
    ledger.calls = []
    for (const usage of ledger.usage.values()) usage.view = undefined
  })
  return ledger
}

export function usageOf(ledger: Ledger, callee: Callee): Usage {
  let usage = ledger.usage.get(callee)
  if (!usage) ledger.usage.set(callee, (usage = { total: 0, counts: undefined, view: undefined }))
  return usage
}

/** The running test's calls. */
export function currentCalls(): readonly CallRecord[] {
  const scope = unsharedScope('The ledger')
  return scope ? ledgerOf(scope).calls : []
}

export function callsTo(ledger: Ledger, callee: Callee): CallRecord[] {
  return ledger.calls.filter((record) => record.callee === callee)
}

export function clearCalls(ledger: Ledger, callee: Callee): void {
  ledger.calls = ledger.calls.filter((record) => record.callee !== callee)
  usageOf(ledger, callee).view = undefined
}

/** Stamps the calls made in `scope` with `now()`, unless that gives `undefined`. */
export function stampCalls(scope: Scope, now: () => number | undefined): void {
  CLOCK.own(scope).now = now
}

/** Whether the next call will want a place. Taken before our own frames are on the stack, one costs a third less. */
export const locating = { isLikely: true }

/** Enters a call that has just begun. `site` is its place, if that has been taken already. */
export function recordCall(
  scope: Scope,
  ledger: Ledger,
  usage: Usage,
  record: CallRecord,
  site: Site | undefined,
): void {
  const { calls } = ledger
  if (calls.length >= MAX_CALLS) throw violation(scope, tooManyToRecord(record))
  if (record.rawArgs.some(isObject)) {
    record.snapshots = snapshotArguments(record.rawArgs, ledger.budget, SNAPSHOT_ARGS.in(scope))
  }
  record.order = nextOrder()
  const clock = CLOCK.nearest(scope)
  if (clock) record.time = clock.now()
  locating.isLikely = calls.length < CALLS_WITH_LOCATION
  if (locating.isLikely) record.site = site ?? here()
  calls.push(record)
  usage.view?.append(record)
  announce(ledger, record)
}

function tooManyToRecord({ label, rawArgs }: CallRecord): Report {
  const message =
    `${printCall(label.name(), rawArgs)} is one call more than the ${MAX_CALLS.toLocaleString('en-US')} that a test can record.\n` +
    'Is it in an endless loop? If so many calls are meant, use a plain function, or mockClear() between rounds.'
  return { message }
}

export function recordSettling(
  ledger: Ledger,
  record: CallRecord,
  outcome: 'resolved' | 'rejected',
  value: unknown,
): void {
  inside(recordSettling, () => {
    record.outcome = outcome
    record.value = value
    record.settledOrder = nextOrder()
    if (record.order > 0) announce(ledger, record)
  })
}

function announce({ listeners }: Ledger, record: CallRecord): void {
  if (listeners.size > 0) for (const listener of listeners) listener(record)
}

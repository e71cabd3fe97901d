import type { Classes } from '../arguments/copy/data-kinds'
import type { Budget } from '../arguments/copy/shallow-copy'
import { snapshotArguments, testBudget } from '../arguments/copy/snapshot'
import { inside } from '../host/activity'
import { nextOrder } from '../host/host'
import { isObject } from '../host/values'
import type { Report } from '../report/errors'
import { printCall } from '../report/print'
import { here, type Site } from '../report/site'
import { violation } from '../scope/problems'
import { chainOf, describeScope, onEnd, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { defineSetting } from '../scope/settings'
import { watchForClearing } from './clear-all-mocks'
import type { Callee, CallRecord } from './record'

/** Capturing a call's location costs more than all the rest of the call, so only a test's first calls get one. */
const CALLS_WITH_LOCATION = 200
/** Far above any real test; it turns an endless loop into an error before the heap runs out. */
const MAX_CALLS = 500_000

/** What one test has done with one double. */
export interface Usage {
  /** Calls so far, including those that `mockClear` has forgotten. */
  total: number
  /** The calls that `mockClear` has not forgotten. */
  records: CallRecord[]
  /** How often each limited answer, rule or expectation has been used. */
  counts: Map<object, number> | undefined
  /** The live `mock` property, once something has read it. */
  view: { append(record: CallRecord): void; noteInstance(record: CallRecord): void } | undefined
}

/** Why a call that a test may ask about is not in its ledger. */
export type Absence =
  | {
      readonly why:
        | 'ended' // the double's scope had ended
        | 'beside' // the double belongs to a concurrent test
        | 'superseded' // it went to an earlier test's double of the same member
        | 'outer' // it came from shared work, which cannot be traced to one concurrent test
      readonly scope: Scope
    }
  // It was made in an inner scope with a ledger of its own: `place`, or else a run of a search. Holding that scope would keep its doubles alive.
  | { readonly why: 'inner'; readonly place: string | undefined }
  | { readonly why: 'printing' }

/** Every call of one test, in order. */
export interface Ledger {
  readonly calls: readonly CallRecord[]
  /** The calls, and `forgotten` more that `mockClear` has marked. Those are swept out when the calls are read. */
  entries: CallRecord[]
  forgotten: number
  readonly usage: Map<Callee, Usage>
  /** The doubles that have been called without an entry here. */
  readonly absent: Map<Callee, Absence>
  /** How many answers are being held back on purpose, by `hangs()` or a `{ delay }`. */
  heldBack: number
  /** Whether calls get a location. `everyFault` and `everyOrder` turn it off in runs that they may never report. */
  locates: boolean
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

/** The ledgers of the describes, the file or the test around `scope`'s own. */
export function outerLedgers({ run }: Scope): Ledger[] {
  return chainOf(run.parent).flatMap((outer) => LEDGER.heldBy(outer) ?? [])
}

/** Tells the ledger around a run that has ended which doubles were called in it. */
function reportUpwards(run: Scope, { usage, absent }: Ledger): void {
  const { parent } = run
  if (!parent || parent.closed) return
  const inner = [...absent].flatMap(([callee, { why }]) => (why === 'inner' ? callee : []))
  for (const [callee, { total }] of usage) if (total > 0) inner.push(callee)
  for (const callee of inner) {
    // A describe would otherwise keep the doubles of all its tests alive.
    if (run.kind !== 'block' && callee.home?.run === run) continue
    const outer = ledgerOf(parent).absent
    if (!outer.has(callee))
      outer.set(callee, { why: 'inner', place: run.kind === 'block' ? undefined : describeScope(run) })
  }
}

function openLedger(run: Scope): Ledger {
  const ledger: Ledger = {
    get calls() {
      return sweep(ledger)
    },
    entries: [],
    forgotten: 0,
    usage: new Map(),
    absent: new Map(),
    heldBack: 0,
    locates: true,
    budget: testBudget(),
    listeners: new Set(),
  }
  // A double that outlives its test must not keep the test's arguments alive. Its counts stay, for late calls.
  onEnd(run, () => {
    Object.assign(ledger, { entries: [], forgotten: 0 })
    reportUpwards(run, ledger)
    for (const usage of ledger.usage.values()) Object.assign(usage, { records: [], view: undefined })
  })
  watchForClearing(run)
  return ledger
}

export function usageOf(ledger: Ledger, callee: Callee): Usage {
  let usage = ledger.usage.get(callee)
  if (!usage)
    ledger.usage.set(callee, (usage = { total: 0, records: [], counts: undefined, view: undefined }))
  return usage
}

function sweep(ledger: Ledger): CallRecord[] {
  if (ledger.forgotten > 0) ledger.entries = ledger.entries.filter((record) => !record.isForgotten)
  ledger.forgotten = 0
  return ledger.entries
}

export function callsTo(ledger: Ledger, callee: Callee): readonly CallRecord[] {
  return ledger.usage.get(callee)?.records ?? []
}

/** Enters calls that were made before the double existed. */
export function carryOver(ledger: Ledger, callee: Callee, records: readonly CallRecord[]): void {
  if (records.length === 0) return
  const usage = usageOf(ledger, callee)
  usage.records = [...records]
  usage.total += records.length
  ledger.entries = [...ledger.entries, ...records].sort((a, b) => a.order - b.order)
}

export function clearCalls(ledger: Ledger, callee: Callee): void {
  const usage = usageOf(ledger, callee)
  for (const record of usage.records) record.isForgotten = true
  ledger.forgotten += usage.records.length
  if (ledger.forgotten * 2 > ledger.entries.length) sweep(ledger)
  usage.records = []
  usage.view = undefined
  ledger.absent.delete(callee)
}

/** Stamps the calls made in `scope` with `now()`, unless that gives `undefined`. */
export function stampCalls(scope: Scope, now: () => number | undefined): void {
  CLOCK.own(scope).now = now
}

/**
 * Whether the next call is likely to need a location. If so, the double captures it at once, which costs a third less
 * than doing it here, beneath more of our own frames.
 */
export const locating = { isLikely: true }

/** Enters a call that has just begun. `site` is its location, if the double has captured that already. */
export function recordCall(
  scope: Scope,
  ledger: Ledger,
  usage: Usage,
  record: CallRecord,
  site: Site | undefined,
): void {
  const count = ledger.entries.length - ledger.forgotten
  if (count >= MAX_CALLS) throw violation(scope, tooManyToRecord(record))
  if (record.rawArgs.some(isObject)) {
    record.snapshots = snapshotArguments(record.rawArgs, ledger.budget, SNAPSHOT_ARGS.in(scope))
  }
  record.order = nextOrder()
  const clock = CLOCK.nearest(scope)
  if (clock) record.time = clock.now()
  locating.isLikely = ledger.locates && count < CALLS_WITH_LOCATION
  if (locating.isLikely) record.site = site ?? here()
  ledger.entries.push(record)
  usage.records.push(record)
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
  order?: number,
): void {
  inside(recordSettling, () => {
    record.outcome = outcome
    record.value = value
    record.settledOrder = order ?? nextOrder()
    if (record.order > 0) announce(ledger, record)
  })
}

function announce({ listeners }: Ledger, record: CallRecord): void {
  if (listeners.size > 0) for (const listener of listeners) listener(record)
}

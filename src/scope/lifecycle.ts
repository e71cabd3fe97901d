import { inside } from '../host/activity'
import { host, nextOrder } from '../host/host'
import { misuse } from '../report/errors'
import { currentLane } from './current'
import { noteEnvironment } from './environment'
import { needsCounter } from './ordering'
import { takeFailedChecks, takeSwallowed } from './problems'
import {
  chainOf,
  describeScope,
  type Ending,
  type Identity,
  type Lane,
  type Scope,
  type ScopeKind,
} from './scope'
import { ScopeKey } from './scope-key'

export interface OpenOptions {
  readonly identity?: Identity
  readonly concurrent?: boolean
  /** A block with a ledger of its own, which sees outer doubles as a new test would. */
  readonly isolated?: boolean
  readonly lane?: Lane
  /**
   * The scope of a describe's body. Its calls go into the file's ledger. No guard sees it, since it stays open while
   * unrelated scopes begin and end.
   */
  readonly isBody?: boolean
}

type Guard = (inner: Scope) => void

const SCOPE_GUARDS = new ScopeKey<Guard[]>('scope-guards', () => [])
const RUN_GUARDS = new ScopeKey<Set<Guard>>('run-guards', (outer) => new Set(outer))

/** Has `guard` see each scope that opens inside `scope`, concurrent ones aside, to put back what that changes. */
export function guardInnerScopes(scope: Scope, guard: Guard): void {
  SCOPE_GUARDS.own(scope).push(guard)
}

/**
 * Like `guardInnerScopes`, but only for describes, tests and isolated blocks. These guards run after the others, so
 * their changes are undone first.
 */
export function guardInnerRuns(scope: Scope, guard: Guard): void {
  RUN_GUARDS.own(scope).add(guard)
}

/** Opens a scope inside the lane's current one, and makes it current. */
export function openScope(kind: ScopeKind, options: OpenOptions = {}): Scope {
  return inside(openScope, () => {
    const lane = options.lane ?? currentLane()
    const parent = lane.scope
    const scope: { -readonly [K in keyof Scope]: Scope[K] } = {
      kind,
      parent,
      lane,
      run: parent?.run as Scope,
      identity: options.identity ?? parent?.identity,
      concurrent: Boolean(options.concurrent || parent?.concurrent),
      openedAt:
        (kind === 'test' || options.isolated) && needsCounter(options.identity ?? parent?.identity)
          ? nextOrder()
          : 0,
      children: new Set(),
      undo: [],
      pauses: options.isBody ? [] : undefined,
      values: new Map(),
      checks: [],
      violations: [],
      closed: false,
      phase: undefined,
    }
    const isRun = kind !== 'block' && !options.isBody
    if (isRun || options.isolated || !parent) scope.run = scope
    parent?.children.add(scope)
    lane.scope = scope
    if (scope.concurrent || options.isBody) return scope
    if (isRun && (host.isImported || kind === 'file')) noteEnvironment(scope)
    for (const outer of chainOf(parent)) SCOPE_GUARDS.heldBy(outer)?.forEach((guard) => guard(scope))
    if (scope.run === scope) RUN_GUARDS.nearest(parent)?.forEach((guard) => guard(scope))
    return scope
  })
}

export interface Outcome {
  /** What the test or block has already failed with. */
  readonly errors?: readonly unknown[]
  /** It was skipped, or its failure is of no interest: undo, but verify nothing. */
  readonly abandoned?: boolean
  readonly canWait?: boolean
}

/** Lets promise callbacks run first if the scope has work that may need only those to finish. */
export function drain(scope: Scope): Promise<unknown> | undefined {
  const waits = scope.checks.flatMap((check) => check.drain?.() ?? [])
  return waits.length > 0 ? Promise.all(waits) : undefined
}

/** The first half of ending a scope. It uses up the checks, so it may be done ahead of `closeScope`. */
export function verifyScope(scope: Scope, errors: readonly unknown[]): Error[] {
  return inside(verifyScope, () => {
    const swallowed = takeSwallowed(scope, errors)
    const unmet = takeFailedChecks(
      scope,
      (check) => !check.wasThrown && (errors.length === 0 || check.evenIfFailed === true),
    )
    scope.checks = []
    return [...swallowed, ...unmet]
  })
}

/** Verifies, then undoes everything. Gives the problems it found, in a promise only if an undo step had to wait. */
export function closeScope(scope: Scope, outcome: Outcome = {}): Error[] | Promise<Error[]> {
  const draining = outcome.canWait !== false && !outcome.abandoned && inside(closeScope, () => drain(scope))
  return draining ? draining.then(() => closeNow(scope, outcome)) : closeNow(scope, outcome)
}

function closeNow(scope: Scope, outcome: Outcome): Error[] | Promise<Error[]> {
  return inside(closeScope, () => {
    if (scope.closed) return []
    const { errors = [], abandoned = false, canWait = true } = outcome
    const problems = closeChildren(scope, errors.length > 0 || abandoned)
    if (!abandoned) problems.push(...verifyScope(scope, errors))
    const ending = { failed: abandoned || errors.length + problems.length > 0, canWait }
    const finish = (): Error[] =>
      inside(finish, () => {
        // Code that kept running while an undo step waited may have caused more violations.
        if (!abandoned) problems.push(...takeSwallowed(scope, errors))
        markClosed(scope)
        return problems
      })
    const waiting = unwind(scope, ending, problems)
    return waiting ? waiting.then(finish) : finish()
  })
}

/** Ends a scope that will never reach its own end, such as a test that was cut short. */
export function abandonScope(scope: Scope): Error[] {
  return closeScope(scope, { abandoned: true, canWait: false }) as Error[]
}

function closeChildren(scope: Scope, alreadyFailed: boolean): Error[] {
  const problems: Error[] = []
  for (const child of [...scope.children].reverse()) {
    if (child.kind === 'block') {
      if (alreadyFailed) scope.violations.push(...child.violations)
      // An isolated block is a run of a search, which reports itself.
      else if (child.run !== child) problems.push(outlivedParent(scope))
    }
    problems.push(...abandonScope(child))
  }
  return problems
}

function outlivedParent(parent: Scope): Error {
  return misuse(
    `A scope() block was still running when ${describeScope(parent)} ended.\n` +
      'Blocks must nest: await each async block before starting another or leaving its parent.',
  )
}

/** Runs the undo stack down to `floor`. A step that fails stops no other. */
function unwind(scope: Scope, ending: Ending, problems: Error[], floor = 0): Promise<void> | undefined {
  const fail = (error: unknown): void => void problems.push(error as Error)
  while (scope.undo.length > floor) {
    try {
      const waiting = scope.undo.pop()!(ending)
      if (!waiting) continue
      if (ending.canWait)
        return waiting.catch(fail).then(() => inside(unwind, () => unwind(scope, ending, problems, floor)))
      waiting.catch(() => {})
      if (!ending.failed)
        fail(
          misuse('This scope() block has to wait before it can end. Make its function async, and await it.'),
        )
    } catch (error) {
      fail(error)
    }
  }
  return undefined
}

function markClosed(scope: Scope): void {
  scope.closed = true
  scope.checks = []
  scope.violations = []
  scope.parent?.children.delete(scope)
  // A concurrent test's lane keeps pointing at it, so that its leftover work is known to be late.
  const isLaneRoot = scope.kind !== 'block' && scope.parent !== undefined && scope.parent.lane !== scope.lane
  if (scope.lane.scope === scope && !isLaneRoot) scope.lane.scope = scope.parent
}

/** Undoes what `body` has declared so far if it throws. */
export function allOrNothing<T>(scope: Scope, body: () => T): T {
  const floor = scope.undo.length
  try {
    return body()
  } catch (error) {
    void unwind(scope, { failed: true, canWait: false }, [], floor)
    throw error
  }
}

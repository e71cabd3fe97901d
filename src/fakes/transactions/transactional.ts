import {
  behaviourIn,
  coreOf,
  editBehaviour,
  type Answer,
  type Behaviour,
  type DoubleCore,
  type Invocation,
} from '../../doubles/behaviour'
import { createDouble } from '../../doubles/create'
import { intercept } from '../../doubles/invoke'
import { doubleAt } from '../../doubles/patch-member'
import { holdPlacement } from '../../doubles/placement'
import { inside } from '../../host/activity'
import { shared } from '../../host/shared'
import type { AnyFunction, Fields } from '../../host/values'
import type { Callee, CallRecord } from '../../ledger/record'
import { findMembers, interceptMembers, selectMembers, type MemberDoubles } from '../../ledger/subjects'
import { applyPatch, holding, type Patch } from '../../patch/patch'
import { memberName, spellingOf } from '../../patch/target-name'
import { unpatchable } from '../../patch/unpatchable'
import { checkOptions, checkValue, oneOf, TARGET, type OptionRule } from '../../report/options'
import { currentScope, declaringScope, describeBody, reachesOtherDescribes } from '../../scope/current'
import { allOrNothing } from '../../scope/lifecycle'
import type { Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import type { Transaction } from './book'
import { begin, bookOf, checkUsable, end, query, runSql, transact, type Request } from './commands'
import { connectionOf, endPassing } from './handle'
import { parseSql, runsSql } from './sql'
import type { Transactional, TransactionalOptions } from './types'

type Role = 'transaction' | 'begin' | 'commit' | 'rollback'

/** A transactional object, as declared. What each test does with it is in that test's book. */
interface Database {
  readonly object: object
  readonly allowsOutside: boolean
  readonly roles: Map<Callee, Role>
  /** The doubles that `members` is up to date for. */
  readonly seen: WeakSet<Callee>
  members: MemberDoubles
}

const WHERE = 'transactional()'
const DATABASES = new ScopeKey<Map<unknown, Database>>('databases', (outer, scope) => {
  if (!outer) intercept(scope, observe)
  return new Map(outer)
})
const METHOD: OptionRule = [
  "the name of a method, other than 'commit' and 'rollback'",
  (value) => typeof value === 'string' && !['', 'commit', 'rollback'].includes(value),
]

/** What `observe` has learnt about a call, for `ANSWER` to act on. */
const noted = shared(
  'transaction-commands',
  () => new WeakMap<Invocation, { request?: Request; ended?: Transaction }>(),
)

/**
 * The default answer of `transaction`, `begin`, `commit` and `rollback`. The user's answers win over it, so that
 * `db.commit.rejects(error)` works.
 */
const ANSWER = shared<Answer>('transaction-answer', () => ({
  owner: undefined,
  times: undefined,
  onCall: undefined,
  respond(invocation) {
    const { request, ended } = noted.get(invocation) ?? {}
    if (request) return transact(request)
    if (ended) ended.end!.granted = true
    return Promise.resolve()
  },
}))

export function isTransactional(scope: Scope | undefined, object: unknown): object is object {
  return DATABASES.nearest(scope)?.has(object) === true
}

/** Whether a call to `fn` on the object would be one of its queries. */
export function isQuery(object: object, fn: AnyFunction): boolean {
  const callee = coreOf(fn)
  const { roles } = DATABASES.nearest(currentScope())!.get(object)!
  if (!callee || roles.has(callee)) return false
  return selectMembers(WHERE, object).covers(callee)
}

function keepAnswer(behaviour: Behaviour): void {
  if (!behaviour.answers.includes(ANSWER)) behaviour.answers = [ANSWER, ...behaviour.answers]
}

function belongsTo(database: Database, record: CallRecord): boolean {
  if (database.members.selects(record)) return true
  if (database.seen.has(record.callee)) return false
  // The double may have been assigned to the object since its members were listed.
  database.seen.add(record.callee)
  database.members = findMembers(database.object) ?? database.members
  return database.members.selects(record)
}

function observe(invocation: Invocation): undefined {
  const { double, record, scope } = invocation
  const handle = connectionOf(record)
  if (handle) endPassing()
  for (const database of DATABASES.nearest(scope)!.values()) {
    const { object, roles } = database
    const onHandle = handle?.object === object
    const role = roles.get(double)
    if (!onHandle && !role && !belongsTo(database, record)) continue
    const book = bookOf(scope, object)
    const request = { invocation, book, connection: onHandle ? handle : book.own }
    if (!role) {
      const command = parseSql(record.rawArgs[0])
      if (command && runsSql(double, [record.thisArg, object])) runSql(request, command)
      else query(request, database.allowsOutside)
      continue
    }
    // `mockReset()` removes every answer, the default one included, so it is put back.
    keepAnswer(behaviourIn(scope, double)!)
    if (role === 'begin') begin(request)
    else if (role !== 'transaction') noted.set(invocation, { ended: end(request, role) })
    else {
      checkUsable(request)
      noted.set(invocation, { request })
    }
  }
  return undefined
}

/** The object's own double for the method, or a new one until the scope ends. */
function commandAt(scope: Scope, target: object, key: string): DoubleCore {
  const existing = (target as Fields)[key]
  if (existing !== undefined) {
    if (!coreOf(existing) && describeBody()) throw reachesOtherDescribes(WHERE)
    return doubleAt(scope, { verb: 'stub', target, key, spelling: spellingOf(target, 'whole') })
  }
  const name = memberName(target, key, spellingOf(target, 'whole'))
  const double = createDouble({ scope, name, fallback: 'nothing', holder: target, real: () => () => {} })
  const patch: Patch = { target, key, name, change: (beneath) => holding(double.fn, beneath, false) }
  try {
    applyPatch(scope, patch)
  } catch (cause) {
    throw unpatchable('stub', name(), target, key, cause)
  }
  holdPlacement(scope, double, (double.placement = { patch, holders: new Set() }))
  return double
}

/**
 * Adds `transaction`, `begin`, `commit` and `rollback` to an object of doubles, and returns it. `committed(db)`,
 * `toHaveCommitted` and `toHaveRolledBack` then tell which calls lasted.
 *
 * @example
 * const db = transactional(fake<Bank>('db'), { outside: 'fail' })
 * db.credit.rejects(new Error('account closed'))
 * await transfer(db, 'a', 'b', 500).catch(() => {})
 * expect(db).toHaveRolledBack()
 */
export function transactional<T extends object, Method extends string = 'transaction'>(
  object: T,
  options?: TransactionalOptions<Method>,
): Transactional<T, Method>
export function transactional(object: object, options?: TransactionalOptions<string>): object {
  return inside(transactional, () => {
    checkValue(WHERE, 'the first argument', object, TARGET)
    checkOptions(WHERE, options, { method: METHOD, outside: oneOf('commit', 'fail') })
    const scope = declaringScope(WHERE)
    const members = interceptMembers(WHERE, object)
    const names: Record<string, Role> = { begin: 'begin', commit: 'commit', rollback: 'rollback' }
    names[options?.method ?? 'transaction'] = 'transaction'
    const commands = allOrNothing(scope, () =>
      Object.entries(names).map(([key, role]) => [commandAt(scope, object, key), role] as const),
    )
    for (const [double] of commands) keepAnswer(editBehaviour(double, WHERE, scope))

    const databases = DATABASES.own(scope)
    databases.set(object, {
      object,
      allowsOutside: options?.outside !== 'fail',
      roles: new Map([...(databases.get(object)?.roles ?? []), ...commands]),
      seen: new WeakSet(),
      members,
    })
    return object
  })
}

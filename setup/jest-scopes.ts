import { runBlock } from '../src/scope/block'
import { leaseLane } from '../src/scope/current'
import { openScope } from '../src/scope/lifecycle'
import { verify } from '../src/scope/problems'
import { onEnd, type Identity, type Scope } from '../src/scope/scope'
import { isThenable, type AnyFunction } from '../src/values'
import {
  errorsOf,
  surround,
  type Circus,
  type CircusDescribe,
  type CircusTest,
  type HookType,
} from './jest-circus'
import { endScope, occurrenceCounter } from './runner'

export type JestHooks = Record<HookType, (fn: AnyFunction) => void>

/** File and test scopes only, for a Jest whose private state is not where we know it. */
export function openScopesByHooks(hooks: JestHooks, file: Scope, testName: () => string): void {
  const occurrenceOf = occurrenceCounter()
  let test: Scope | undefined
  hooks.beforeEach(() => {
    const titles = [testName()]
    test = openScope('test', { identity: { ...file.identity!, titles, occurrence: occurrenceOf(titles) } })
  })
  hooks.afterEach(() => endScope(test))
  hooks.afterAll(() => endScope(file))
}

export function openScopesByCircus(circus: Circus, file: Scope): void {
  const identities = new Map<CircusTest | undefined, Identity>()
  const occurrenceOf = occurrenceCounter()

  const prepare = (block: CircusDescribe, titles: readonly string[], enclosing: () => Scope): void => {
    for (const child of block.children) {
      const identity = { ...file.identity!, titles: [...titles, child.name], occurrence: 0 }
      if (child.type === 'describeBlock') {
        let scope: Scope | undefined
        surround(child, {
          beforeAll: () => void (scope = openScope('describe', { identity })),
          afterAll: () => endScope(scope),
        })
        // Older versions start concurrent tests at the top of the file, before their describe has begun.
        prepare(child, identity.titles, () => (scope && !scope.closed ? scope : enclosing()))
        continue
      }
      identity.occurrence = occurrenceOf(identity.titles)
      identities.set(child, identity)
      if (child.concurrent) child.fn = inOwnLane(child.fn, identity, enclosing)
      else if (child.failing) child.fn = verifying(child.fn)
    }
  }

  let test: Scope | undefined
  surround(circus.root, {
    beforeAll: () => prepare(circus.root, [], () => file),
    beforeEach: () => void (test = openScope('test', { identity: identities.get(circus.runningTest()) })),
    afterEach() {
      const running = circus.runningTest()
      const ended = test
      test = undefined
      // `test.failing` inverts the test function alone, which has verified already.
      return endScope(ended, { errors: running && errorsOf(running), abandoned: running?.failing })
    },
    afterAll: () => endScope(file),
  })
}

/** Jest runs no `beforeEach` or `afterEach` for a concurrent test, so its scope goes around its function. */
function inOwnLane(fn: AnyFunction, identity: Identity, enclosing: () => Scope): AnyFunction {
  return around(fn, (body) => {
    const lease = leaseLane(enclosing())
    const scope = openScope('test', { identity, concurrent: true, lane: lease.lane })
    onEnd(scope, lease.release)
    return lease.run(() => runBlock(scope, body))
  })
}

function verifying(fn: AnyFunction): AnyFunction {
  return around(fn, (body) => {
    const result = body()
    if (isThenable(result)) return Promise.resolve(result).then(verify)
    verify()
    return result
  })
}

/** Wraps a test function. Jest tells from its length whether to pass it `done`, so the wrapper keeps that. */
function around(fn: AnyFunction, wrap: (body: () => unknown) => unknown): AnyFunction {
  if (fn.length === 0) {
    return function (this: unknown) {
      return wrap(() => fn.call(this))
    }
  }
  return function (this: unknown, done: (error?: unknown) => void) {
    const untilDone = (): Promise<void> =>
      new Promise((resolve, reject) =>
        fn.call(this, (error?: unknown) => (error ? reject(error) : resolve())),
      )
    ;(wrap(untilDone) as Promise<void>).then(() => done(), done)
  }
}

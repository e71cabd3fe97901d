import { isObject, isThenable, tagOf, type AnyFunction } from '../../src/host/values'
import { combine } from '../../src/report/errors'
import { leaseLane, type LaneLease } from '../../src/scope/current'
import { closeScope, drain, openScope, verifyScope, type Outcome } from '../../src/scope/lifecycle'
import { setPhase } from '../../src/scope/phase'
import { onEnd, type Identity, type Scope } from '../../src/scope/scope'
import { endScope, occurrenceCounter, type Abilities } from '../runner'
import {
  addError,
  beforeAfterEach,
  clearErrors,
  errorsOf,
  passedUnexpectedly,
  surround,
  whenDone,
  type Circus,
  type CircusDescribe,
  type CircusTest,
  type HookType,
} from './circus'

// Taken at load, since a test may stub it.
const { apply } = Reflect

export type JestHooks = Record<HookType, (fn: AnyFunction) => void>

export interface ExpectState {
  testPath?: string
  currentTestName?: string
  /** Both follow the async context. Older versions have only the name, and only in concurrent tests. */
  currentConcurrentTestName?(): string | undefined
  currentTestIdentity?(): object | undefined
}

/** File and test scopes only, for a Jest whose private state is not where we know it. */
export function openScopesByHooks(hooks: JestHooks, file: Scope, state: () => ExpectState): Abilities {
  const occurrenceOf = occurrenceCounter()
  const caller = (): unknown => state().currentTestIdentity?.() ?? state().currentConcurrentTestName?.()
  // Jest runs no `beforeEach` for a concurrent test, so those are the callers that never get in here.
  const ordinary = new Set<unknown>([undefined])
  let test: Scope | undefined
  hooks.beforeEach(() => {
    ordinary.add(caller())
    const titles = [state().currentTestName ?? '']
    test = openScope('test', { identity: { ...file.identity!, titles, occurrence: occurrenceOf(titles) } })
  })
  hooks.afterEach(() => endScope(test))
  hooks.afterAll(() => endScope(file))
  return { inDescribeBody: () => undefined, inUnscopedTest: () => !ordinary.has(caller()) }
}

export function openScopesByCircus(
  circus: Circus,
  file: Scope,
  beforeTests: (hasConcurrentTests: boolean) => void,
): Abilities {
  const identities = new Map<CircusTest, Identity>()
  const occurrenceOf = occurrenceCounter()
  let test: Scope | undefined

  const prepare = (block: CircusDescribe, titles: readonly string[], enclosing: () => Scope): void => {
    beforeAfterEach(block, () => setPhase(test, 'after'))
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
      if (child.concurrent) giveOwnLane(child, identity, enclosing)
      else whenCalled(child, () => setPhase(test, 'body'))
    }
  }

  surround(circus.root, {
    beforeAll() {
      prepare(circus.root, [], () => file)
      beforeTests([...identities.keys()].some(({ concurrent }) => concurrent))
    },
    beforeEach() {
      test = openScope('test', { identity: identities.get(circus.runningTest()) })
      setPhase(test, 'before')
    },
    afterEach() {
      const ended = test
      test = undefined
      if (!ended) return undefined
      const running = circus.runningTest()
      if (failsOnlyByUs(running, ended)) clearErrors(running)
      return endScope(ended, outcomeOf(running))
    },
    afterAll: () => endScope(file),
  })
  return { inDescribeBody: circus.inDescribeBody }
}

/** A proxy keeps the length and the kind of the function, from which Jest tells how to call it. */
function whenCalled(test: CircusTest, action: () => void): void {
  test.fn = new Proxy(test.fn, {
    apply: (fn, self: unknown, args: unknown[]): unknown => (action(), apply(fn, self, args)),
  })
}

/** `test.failing` inverts the test function alone, but an unmet expectation is a failure of the test too. */
function failsOnlyByUs(test: CircusTest, scope: Scope): boolean {
  return test.failing && passedUnexpectedly(test) && verifyScope(scope, []).length > 0
}

function outcomeOf(test: CircusTest): Outcome {
  return { errors: errorsOf(test), abandoned: test.failing }
}

/** Jest runs no `beforeEach` or `afterEach` for a concurrent test, so its scope opens when its function is called. */
function giveOwnLane(test: CircusTest, identity: Identity, enclosing: () => Scope): void {
  let scope: Scope | undefined
  let endBody: () => void
  // Jest 29 retries by awaiting the first attempt again, so the verdict on a scope has to outlast it.
  let verdict: { failsAsMeant: boolean; problems: Error[] } | undefined

  test.fn = new Proxy(test.fn, {
    apply(fn, self: unknown, args: unknown[]) {
      const lease = leaseLane(enclosing())
      scope = openScope('test', { identity, concurrent: true, lane: lease.lane })
      verdict = undefined
      onEnd(scope, lease.release)
      const opened = scope
      const leave = (endBody = () => lease.run(() => setPhase(opened, 'after')))
      const result: unknown = lease.run(() => {
        setPhase(opened, 'before')
        setPhase(opened, 'body')
        return apply(fn, self, args)
      })
      // The scope ends in a setter, which cannot wait.
      if (isThenable(result)) return Promise.resolve(result).finally(() => (leave(), drain(opened)))
      return isObject(result) && tagOf(result) === 'Generator' ? resumeIn(lease, result) : result
    },
  })
  whenDone(test, () => {
    if (!scope) return
    if (!verdict) endBody()
    verdict ??= {
      failsAsMeant: failsOnlyByUs(test, scope),
      problems: closeScope(scope, { ...outcomeOf(test), canWait: false }) as Error[],
    }
    if (verdict.failsAsMeant) clearErrors(test)
    if (verdict.problems.length > 0) addError(test, combine(verdict.problems))
  })
}

/** A generator's body runs in the context of whoever resumes it. */
function resumeIn(lease: LaneLease, generator: object): object {
  const { next, throw: raise } = generator as Generator
  return Object.assign(generator, {
    next: (value: unknown) => lease.run(() => next.call(generator, value)),
    throw: (error: unknown) => lease.run(() => raise.call(generator, error)),
  })
}

import { isObject, isThenable, tagOf } from '../../src/host/values'
import { combine } from '../../src/report/errors'
import { leaseLane, type LaneLease } from '../../src/scope/current'
import { closeScope, drain, openScope } from '../../src/scope/lifecycle'
import { setPhase } from '../../src/scope/phase'
import { onEnd, type Identity, type Scope } from '../../src/scope/scope'
import { addError, aroundFunction, clearErrors, whenDone, type CircusTest } from './circus'
import { failsOnlyByUs, outcomeOf } from './verdicts'

/**
 * Jest runs no `beforeEach` or `afterEach` for a concurrent test, so its scope opens when its function is called. The
 * result says whether the test has run without being verified.
 */
export function giveOwnLane(test: CircusTest, identity: Identity, enclosing: () => Scope): () => boolean {
  let attempt: { scope: Scope; endBody(): void } | undefined
  // Jest 29 retries a concurrent test by awaiting its first attempt again, so the verdict is kept after the scope
  // ends.
  let verdict: { failsAsMeant: boolean; problems: Error[] } | undefined

  aroundFunction(test, (run) => {
    const lease = leaseLane(enclosing())
    const scope = openScope('test', { identity, concurrent: true, lane: lease.lane })
    const endBody = (): void => {
      if (!scope.closed) lease.run(() => setPhase(scope, 'after'))
    }
    attempt = { scope, endBody }
    verdict = undefined
    onEnd(scope, lease.release)
    const result = lease.run(() => {
      setPhase(scope, 'before')
      setPhase(scope, 'body')
      return run()
    })
    // `whenDone` cannot wait, so pending work is drained here, as part of the test's own promise.
    if (isThenable(result)) {
      return Promise.resolve(result).finally(() => {
        endBody()
        return drain(scope)
      })
    }
    return isObject(result) && tagOf(result) === 'Generator' ? resumeIn(lease, result) : result
  })
  whenDone(test, () => {
    if (!attempt) return
    const { scope, endBody } = attempt
    endBody()
    verdict ??= {
      failsAsMeant: failsOnlyByUs(test, scope),
      problems: closeScope(scope, { ...outcomeOf(test), canWait: false }) as Error[],
    }
    if (verdict.failsAsMeant) clearErrors(test)
    if (verdict.problems.length > 0) addError(test, combine(verdict.problems))
  })
  return () => attempt !== undefined && verdict === undefined
}

/** A generator's body runs in the context of whoever resumes it. */
function resumeIn(lease: LaneLease, generator: object): object {
  const { next, throw: raise } = generator as Generator
  return Object.assign(generator, {
    next: (value: unknown) => lease.run(() => next.call(generator, value)),
    throw: (error: unknown) => lease.run(() => raise.call(generator, error)),
  })
}

import { inside } from '../host/activity'
import { chainOf, type Phase, type Scope } from './scope'
import { ScopeKey } from './scope-key'

type PhaseListener = (phase: Phase, test: Scope) => void

const LISTENERS = new ScopeKey<PhaseListener[]>('phase-listeners', () => [])

/** The test that `scope` is, or is a block in. */
export function testOf(scope: Scope | undefined): Scope | undefined {
  let link = scope
  while (link?.kind === 'block') link = link.parent
  return link?.kind === 'test' ? link : undefined
}

/**
 * Until `scope` ends, calls `listener` at each change of phase in every test inside it, or in its own test.
 * A test whose before hook throws goes straight from `'before'` to `'after'`.
 */
export function onPhase(scope: Scope, listener: PhaseListener): void {
  LISTENERS.own(testOf(scope) ?? scope).push((phase, test) => {
    if (!scope.closed) listener(phase, test)
  })
}

/** For the adapters. The listeners of outer scopes hear first, and a test never goes back from `'after'`. */
export function setPhase(test: Scope | undefined, phase: Phase): void {
  if (!test || test.closed || test.phase === phase || test.phase === 'after') return
  test.phase = phase
  inside(setPhase, () => {
    for (const scope of chainOf(test).reverse())
      LISTENERS.heldBy(scope)?.forEach((listener) => listener(phase, test))
  })
}

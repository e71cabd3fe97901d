import { inside } from '../host/activity'
import type { Fields } from '../host/values'
import { combine } from '../report/errors'
import { currentLane } from './current'
import { abandonScope, closeScope, openScope, verifyScope, type OpenOptions } from './lifecycle'
import { onPhase } from './phase'
import { chainOf, onPause, type Ending, type Identity, type Scope } from './scope'
import { ScopeKey } from './scope-key'

// A describe's body runs while the file is collected, long before its tests. What it declares goes into a scope that
// is paused when the body ends, and resumed around the describe's own scope.

/** The steps that bring a paused body's changes back, oldest first. */
const PAUSED = new ScopeKey<(() => void)[]>('paused-body', () => [])

export function openBody(identity: Identity): Scope {
  return openScope('describe', { identity, isBody: true })
}

export function isPaused(body: Scope): boolean {
  return PAUSED.heldBy(body) !== undefined
}

/**
 * Takes the body's changes back for now. The body becomes a child of the file, so that it is closed with the file even
 * if the describe is skipped.
 */
export function pauseBody(body: Scope): void {
  inside(pauseBody, () => {
    if (body.closed) return
    for (const child of [...body.children]) if (!child.pauses) abandonScope(child)
    body.lane.scope = body.parent
    moveInto(chainOf(body).at(-1)!, body)
    const resumes = PAUSED.own(body)
    for (const pause of body.pauses!.toReversed()) resumes.unshift(pause() ?? (() => {}))
  })
}

function moveInto(parent: Scope, body: Scope): void {
  body.parent!.children.delete(body)
  Object.assign(body, { parent })
  parent.children.add(body)
}

/** Opens a describe's scope inside that of its body, if it has one. `mayRunAgain` keeps the body for a retry. */
export function openDescribe(body: Scope | undefined, options: OpenOptions, mayRunAgain = false): Scope {
  if (!body || body.closed) return openScope('describe', options)
  return inside(openDescribe, () => {
    try {
      resume(body, options)
    } catch (problem) {
      abandonScope(body)
      const scope = openScope('describe', {
        ...options,
        lane: Object.assign(body.lane, { scope: body.parent }),
      })
      onPhase(scope, (phase) => {
        if (phase === 'before') throw problem
      })
      return scope
    }
    const scope = openScope('describe', options)
    scope.undo.unshift((ending) => {
      body.children.delete(scope)
      body.lane.scope = body
      const problems = mayRunAgain ? verifyAndPause(body, ending) : end(body, ending)
      if (problems.length > 0) throw combine(problems)
    })
    return scope
  })
}

function resume(body: Scope, { lane = currentLane(), concurrent }: OpenOptions): void {
  moveInto(lane.scope!, body)
  Object.assign(body, { lane, concurrent: Boolean(concurrent || body.parent!.concurrent) })
  lane.scope = body
  const resumes = PAUSED.own(body)
  PAUSED.delete(body)
  for (const step of resumes) step()
}

function end(body: Scope, { failed }: Ending): Error[] {
  return closeScope(body, { abandoned: failed, canWait: false }) as Error[]
}

function verifyAndPause(body: Scope, { failed }: Ending): Error[] {
  const problems = failed ? [] : verifyScope(body, [])
  pauseBody(body)
  return problems
}

/**
 * `copy` is what a body has inherited from `outer()`. A `beforeAll` around the describe runs after the body, so what
 * it has changed is merged in on resuming. The body's own changes win, and its items come last in each list.
 */
export function keepInStep<T extends object>(scope: Scope, copy: T, outer: () => T): T {
  if (!scope.pauses) return copy
  const own = copy as Fields
  const read = (): [string, unknown][] =>
    Object.entries(outer()).map(([key, value]) => [key, Array.isArray(value) ? [...value] : value])
  let inherited = new Map(read())
  onPause(scope, () => () => {
    const now = new Map(read())
    for (const [key, value] of now) own[key] = merged(inherited.get(key), value, own[key])
    inherited = now
  })
  return copy
}

function merged(inherited: unknown, outer: unknown, own: unknown): unknown {
  if (!Array.isArray(inherited) || !Array.isArray(outer) || !Array.isArray(own))
    return own === inherited ? outer : own
  const kept = outer.filter((item) => own.includes(item) || !inherited.includes(item))
  return [...kept, ...own.filter((item) => !inherited.includes(item))]
}

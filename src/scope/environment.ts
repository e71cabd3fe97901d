import type { Scope } from './scope'
import { ScopeKey } from './scope-key'

type Variables = Record<PropertyKey, string | undefined>

/**
 * `process.env` at one moment. Every test notes it and few read it, so it is kept as two lists, which cost a third of
 * what a copied object does.
 */
interface Noted {
  readonly source: object | undefined
  readonly names: string[]
  readonly values: (string | undefined)[]
}

const AT_START = new ScopeKey<Noted>('environment', () => {
  const source = process?.env
  const names = Object.getOwnPropertyNames(source ?? {})
  return { source, names, values: names.map((name) => source[name]) }
})

// Taken at load, since a test may replace it.
const { process } = globalThis

export function noteEnvironment(scope: Scope): void {
  AT_START.own(scope)
}

/** What `target` held when `scope` opened. That is known only if `target` was `process.env` at the time. */
export function environmentAtStart(scope: Scope, target: object): Variables | undefined {
  const noted = AT_START.heldBy(scope)
  if (noted?.source !== target) return undefined
  return Object.fromEntries(noted.names.map((name, i) => [name, noted.values[i]]))
}

import type { Scope } from './scope'
import { ScopeKey } from './scope-key'

type Variables = Record<PropertyKey, string | undefined>

const AT_START = new ScopeKey<{ source?: object; variables?: Variables }>('environment', () => ({}))

// Taken at load, since a test may replace it.
const { process } = globalThis

export function noteEnvironment(scope: Scope): void {
  const source = process?.env
  AT_START.set(scope, { source, variables: { ...source } })
}

/** What `target` held when `scope` opened, if it was `process.env` then. Of any other object we learn too late. */
export function environmentAtStart(scope: Scope, target: object): Variables | undefined {
  const noted = AT_START.heldBy(scope)
  return noted?.source === target ? noted.variables : undefined
}

import type { Scope } from './scope'
import { ScopeKey } from './scope-key'

type Variables = Record<PropertyKey, string | undefined>

/** Each test takes one, and few need it. Two lists cost a third of what a copy of `process.env` does. */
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

/** What `target` held when `scope` opened, if it was `process.env` then. Of any other object we learn too late. */
export function environmentAtStart(scope: Scope, target: object): Variables | undefined {
  const noted = AT_START.heldBy(scope)
  if (noted?.source !== target) return undefined
  return Object.fromEntries(noted.names.map((name, i) => [name, noted.values[i]]))
}

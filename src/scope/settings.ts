import { oneOf, type OptionRule } from '../report/options'
import type { Scope } from './scope'
import { ScopeKey } from './scope-key'

/** One option of `configure`. The feature that reads it declares it. */
export interface Setting<T> {
  readonly rule: OptionRule
  /** What was configured for this scope, or else for the nearest one around it. */
  in(scope: Scope | undefined): T | undefined
  set(scope: Scope, value: T): void
}

/** `merge` combines a new value with the one so far. Without it, the new one replaces it. */
export function defineSetting<T>(
  name: string,
  rule: OptionRule,
  merge: (soFar: T | undefined, value: T) => T = (_soFar, value) => value,
): Setting<T> {
  const key = new ScopeKey<T | undefined>(`setting.${name}`, (outer) => outer)
  return {
    rule,
    in: (scope) => key.nearest(scope),
    set: (scope, value) => void key.set(scope, merge(key.nearest(scope), value)),
  }
}

export type Strictness = 'ignore' | 'warn' | 'fail'

export const STRICTNESS = oneOf('ignore', 'warn', 'fail')

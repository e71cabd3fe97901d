import type { Scope } from './scope'

/**
 * One kind of thing that a feature keeps in scopes. An inner scope sees the nearest value around it, and gets one of
 * its own before it changes anything, so that the change ends with it.
 */
export class ScopeKey<T> {
  private readonly id: unknown
  private readonly start: (outer: T | undefined, scope: Scope) => T

  /**
   * `start` makes a scope's own value, given the one it would inherit. Keys with one `name` are the same key, also
   * in the ESM and CJS copies of the package. A key that belongs to one object, such as a double, needs no name.
   */
  constructor(name: string | undefined, start: (outer: T | undefined, scope: Scope) => T) {
    this.id = name ?? this
    this.start = start
  }

  /** The value of this scope, or else of the nearest one around it. */
  nearest(scope: Scope | undefined): T | undefined {
    for (let holder = scope; holder; holder = holder.parent) {
      const value = holder.values.get(this.id)
      if (value !== undefined) return value as T
    }
    return undefined
  }

  /** The value of this very scope, if it has one. */
  heldBy(scope: Scope): T | undefined {
    return scope.values.get(this.id) as T | undefined
  }

  /** The scope's own value, which is made on first use. */
  own(scope: Scope): T {
    return this.heldBy(scope) ?? this.set(scope, this.start(this.nearest(scope.parent), scope))
  }

  set(scope: Scope, value: T): T {
    scope.values.set(this.id, value)
    return value
  }

  delete(scope: Scope): void {
    scope.values.delete(this.id)
  }
}

/** A key for a plain fact about a scope and those inside it. `own(scope)` turns it on. */
export function scopeFlag(name: string): ScopeKey<true> {
  return new ScopeKey<true>(name, () => true)
}

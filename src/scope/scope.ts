export type ScopeKind = 'file' | 'describe' | 'test' | 'block'

/** Where a test is: in its before hooks, in the test function, or past that. */
export type Phase = 'before' | 'body' | 'after'

/** How a scope is ending, for an undo step that cares. */
export interface Ending {
  /** The test failed or was skipped, or the scope has found a problem of its own. */
  readonly failed: boolean
  /** False for a sync block, where returning a promise is an error. */
  readonly canWait: boolean
}

export type Undo = (ending: Ending) => void | Promise<void>

/** Takes a change back for a while, and gives the step that makes it again. */
export type Pause = () => (() => void) | undefined

/** Something to verify. It gives the error when it is not satisfied. */
export interface Check {
  problem(): Error | undefined
  /** It cannot be judged before the scope ends, so `verify()` passes over it. */
  readonly atEndOnly?: boolean
  /** It is about a state, such as an unmet expectation, so `verify()` throws it for as long as that holds. */
  readonly persists?: boolean
  /** Set once `verify()` has thrown it. The end of the scope does not repeat it. */
  wasThrown?: boolean
  /** Waits for pending promise callbacks, if it is about running work that may need only those to finish. */
  drain?(): Promise<void> | undefined
  /** It is a likely cause, not a consequence, so a test that has already failed is shown it too. */
  readonly evenIfFailed?: boolean
}

/** Which file, describe or test a scope stands for. */
export interface Identity {
  readonly file: string
  readonly titles: readonly string[]
  /** How many earlier tests of the file have the same titles. */
  readonly occurrence: number
}

/** One line of execution and its innermost open scope. Each concurrent test has its own. */
export interface Lane {
  scope: Scope | undefined
  /** Where work that was started in this lane belongs once the lane is given up. */
  successor?: Lane
  /** The lane that its calls belong to, if this one only takes declarations. */
  caller?: Lane
}

export interface Scope {
  readonly kind: ScopeKind
  readonly parent: Scope | undefined
  readonly lane: Lane
  /** The scope whose ledger gets this one's calls: itself, unless it is an ordinary block. */
  readonly run: Scope
  readonly identity: Identity | undefined
  /** Other tests may be running at the same time. */
  readonly concurrent: boolean
  /** Calls to native mocks with a lower order were made before this scope opened. */
  readonly openedAt: number
  readonly children: Set<Scope>
  readonly undo: Undo[]
  /** Only the scope of a describe's body has these. It is paused from the body's end until its tests run. */
  readonly pauses: Pause[] | undefined
  /** Read and written only through a `ScopeKey`. */
  readonly values: Map<unknown, unknown>
  checks: Check[]
  violations: Error[]
  closed: boolean
  /** Only a test has one, and only where the adapter can tell. */
  phase: Phase | undefined
}

/** Adds a step to the undo stack, which runs newest first when the scope ends. */
export function onEnd(scope: Scope, undo: Undo): void {
  scope.undo.push(undo)
}

/** For a change to something outside the library, which must not outlast a describe's body if it was made in one. */
export function onPause(scope: Scope, pause: Pause): void {
  scope.pauses?.push(pause)
}

/** The scope and those around it, innermost first. */
export function chainOf(scope: Scope | undefined): Scope[] {
  const chain: Scope[] = []
  for (let link = scope; link; link = link.parent) chain.push(link)
  return chain
}

/** Such as `the test "checkout > pays"`. */
export function describeScope({ kind, identity, parent }: Scope): string {
  if (kind === 'block') return parent ? `a scope() block in ${describeScope(parent)}` : 'a scope() block'
  if (kind === 'file') return `the file ${identity?.file.split(/[\\/]/).pop() ?? 'under test'}`
  return `the ${kind} "${identity?.titles.join(' > ') ?? ''}"`
}

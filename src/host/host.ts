import type { RunnerTimers } from './fake-timers'
import { shared } from './shared'

export type Tester = (actual: unknown, expected: unknown) => boolean | undefined
export type Paint = (text: string) => string

/** The part of a matcher's `this` that we use. It is the same in Jest, Vitest and the `expect` package. */
export interface MatcherContext {
  isNot?: boolean
  promise?: string
  equals(actual: unknown, expected: unknown, testers?: Tester[]): boolean
  customTesters?: Tester[]
  utils: {
    iterableEquality: Tester
    diff(expected: unknown, actual: unknown, options?: object): string | null | undefined
    EXPECTED_COLOR?: Paint
    RECEIVED_COLOR?: Paint
    DIM_COLOR?: Paint
  }
}

/** What a runner adapter supplies. */
export interface Runner {
  readonly name: 'Jest' | 'Vitest'
  readonly timers: RunnerTimers
  /** The runner's equality, diff and colours. Jest has none yet while its `setupFiles` run. */
  matcherContext(): MatcherContext | undefined
  addEqualityTester(tester: Tester): void
  /** Vitest's `vi.mockObject(object, { spy: true })`. */
  autospy?<T extends object>(object: T): T
  /** A number from the counter that orders the calls of the runner's own mocks. */
  nextOrder(): number
  /** The last number that `nextOrder` gave before the latest `clearAllMocks`, `resetAllMocks` or `restoreAllMocks`. */
  clearedAfter(): number
  /** A number that grows when `restoreAllMocks` has been called since it was last asked for. */
  restoreAllCount(): number
  /** The `DescribeBody` that is running; falsy anywhere else. */
  inDescribeBody(): unknown
  /** Whether this is a concurrent test that could not be given a scope of its own. */
  inUnscopedTest?(): boolean
  /** Whether the reporter prints a diff of a failed matcher's `actual` and `expected` by itself. */
  readonly printsDiffs: boolean
  /** Whether `mockReset` leaves a spy running the real function. */
  readonly resetKeepsOriginal: boolean
  /** The way out when an export cannot be patched, such as `jest.mock`. */
  readonly moduleMock: string
}

/** What the surroundings supply. */
export interface Host {
  runner?: Runner
  /** Set while one of our matchers runs. Under the standalone `expect` package, it is the only context that we get. */
  runningMatcher?: MatcherContext
  /** Finishes an installation that had to wait for the runner's hooks. */
  finishInstall?: () => void
  /** Why there is no scope although the setup entry was loaded. */
  missingScopeHint?: string
  /** In a browser, where stacks are not source-mapped and there are no files to read. */
  sources?: {
    originalPlace(
      url: string,
      line: number,
      column: number,
    ): { file: string; line: number; column: number } | undefined
    read(file: string): string | undefined
    readonly root: string
  }
  /** The main entry has been loaded. Until then we take no number from the runner's counter. */
  isImported?: boolean
  /** Our matchers, once something has loaded them. */
  matchers?: object
  /** Something has been declared, through any of the entries. */
  hasDeclared?: boolean
  /** The counter that orders calls when there is no runner. */
  ownOrder: number
}

export const host = shared<Host>('host', () => ({ ownOrder: 0 }))

export function matcherContext(): MatcherContext | undefined {
  return host.runningMatcher ?? host.runner?.matcherContext()
}

export function nextOrder(): number {
  return host.runner ? host.runner.nextOrder() : ++host.ownOrder
}

/** The custom testers of the standalone `expect` package, which has no other way to reach them. */
export function standaloneTesters(): Tester[] {
  const registries = globalThis as Record<symbol, { customEqualityTesters?: Tester[] } | undefined>
  return registries[Symbol.for('$$jest-matchers-object')]?.customEqualityTesters ?? []
}

import { inside } from '../../host/activity'
import type { NativeMock } from '../../host/native-mock'
import type { AnyFunction } from '../../host/values'
import { holding, writeProperty } from '../../patch/patch'
import { misuse } from '../../report/errors'
import { printCall } from '../../report/print'
import { callers } from '../../report/site'
import { DISPOSE } from '../../scope/disposal'
import { coreOf, type DoubleCore } from '../behaviour'
import { familiarMethods } from './mock-methods'
import { isJestMock } from './native-answers'

const CLEANUPS = ['mockClear', 'mockReset', 'mockRestore'] as const
export type Cleanup = (typeof CLEANUPS)[number]

export interface Redirection {
  /** The double, ready for the running scope to change. */
  double(): DoubleCore
  /** Vitest is clearing, resetting or restoring all of its mocks. */
  onBlanket(method: Cleanup): void
  /** This one mock is being cleared, reset or restored. */
  onCleanup(method: Cleanup): void
  /** Jest has begun a call, and has yet to choose the implementation. */
  onCall(): void
}

/** Has a native mock's `mock…` methods act as those of a double. Gives the way to take that back. */
export function redirectMethods(
  native: NativeMock,
  { double, onBlanket, onCleanup, onCall }: Redirection,
): () => void {
  const methods: Record<PropertyKey, AnyFunction> = {}
  for (const name of Object.keys(familiarMethods).filter((name) => name in native)) {
    const cleanup = CLEANUPS.find((cleanup) => cleanup === name)
    const method = (...args: unknown[]): unknown =>
      inside(method, () => {
        // A test's own answers outlast those calls, as on every double.
        if (cleanup && callers(4, method).some((caller) => caller.name.endsWith('AllMocks'))) {
          onBlanket(cleanup)
          return native
        }
        if (cleanup) onCleanup(cleanup)
        const { fn } = name.startsWith('get') ? coreOf(native)! : double()
        const result: unknown = Reflect.apply(familiarMethods[name]!, fn, args)
        return result === fn ? native : result
      })
    methods[name] = method
  }
  if (DISPOSE in native) methods[DISPOSE] = methods.mockRestore!
  if ('whenCalledWith' in native) methods.whenCalledWith = (...pattern) => refuseBranches(pattern)
  // Jest asks `this instanceof mock` in each call, which is our only chance after a reset that we have not heard of.
  if (isJestMock(native)) {
    methods[Symbol.hasInstance] = function (this: AnyFunction, value: unknown): boolean {
      if (this === native) onCall()
      return Function.prototype[Symbol.hasInstance].call(this, value)
    }
  }

  const found = Reflect.ownKeys(methods).map(
    (key) => [key, Object.getOwnPropertyDescriptor(native, key)] as const,
  )
  for (const [key, descriptor] of found)
    Object.defineProperty(native, key, holding(methods[key], descriptor, false))
  return () => found.forEach(([key, descriptor]) => writeProperty(native, key, descriptor))
}

function refuseBranches(pattern: unknown[]): never {
  throw misuse(
    `whenCalledWith() would answer past the double of mocked(). Use ${printCall('mocked(fn).when', pattern)} instead.`,
  )
}

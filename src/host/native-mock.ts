import { findDescriptor, type AnyFunction } from './values'

/** A mock function of the runner's: `jest.fn`, `vi.fn`, a `spyOn` or an automock. */
export interface NativeMock extends AnyFunction {
  getMockName(): string
  mockClear(): unknown
  mockReset(): unknown
  mockRestore(): unknown
  getMockImplementation(): AnyFunction | undefined
  mockImplementation(fn: AnyFunction | undefined): unknown
  mockImplementationOnce(fn: AnyFunction): unknown
  mock: {
    calls: unknown[][]
    contexts?: unknown[]
    results: { type: string; value: unknown }[]
    settledResults?: { type: string; value: unknown }[]
    invocationCallOrder: number[]
  }
}

/** Our doubles have `_isMockFunction` too, but as a getter, so they do not count. */
export function isNativeMock(value: unknown): value is NativeMock {
  return typeof value === 'function' && findDescriptor(value, '_isMockFunction')?.value === true
}

/** Where a mock of Vitest 3 keeps its state. */
export const TINYSPY = Symbol.for('tinyspy:spy')

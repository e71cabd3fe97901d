import { findDescriptor, type AnyFunction } from './values'

/** A mock function of the runner's: `jest.fn`, `vi.fn`, a `spyOn` or an automock. */
export interface NativeMock extends AnyFunction {
  getMockName(): string
  mockClear(): unknown
  mock: {
    calls: unknown[][]
    contexts?: unknown[]
    results: { type: string; value: unknown }[]
    invocationCallOrder: number[]
  }
}

/** Our doubles have the same mark, but as a getter. */
export function isNativeMock(value: unknown): value is NativeMock {
  return typeof value === 'function' && findDescriptor(value, '_isMockFunction')?.value === true
}

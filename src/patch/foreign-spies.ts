import { host } from '../host/host'
import { isNativeMock, type NativeMock } from '../host/native-mock'
import { shared } from '../host/shared'
import type { AnyFunction, Fields } from '../host/values'
import { DISPOSE } from '../scope/disposal'
import { PARTS, type Descriptor } from './descriptors'

/**
 * Watches a spy of the runner's or of sinon's. Unlike a plain assignment, its restoring can be recognised at any time,
 * even in a test's body.
 */
export interface SpyWatch {
  /** Whether the spy has been restored since this was last asked. `current` is what its property holds now. */
  wasRestored(current: Descriptor): boolean
  stop(): void
}

/** Gives nothing if the property holds no such spy. */
export function watchSpy(held: Descriptor): SpyWatch | undefined {
  const functions = PARTS.map((part): unknown => held?.[part]).filter((part) => typeof part === 'function')
  const mocks = functions.filter(isNativeMock)
  if (mocks.length > 0) return watchNative(mocks)
  const covered: unknown =
    functions[0] && Object.getOwnPropertyDescriptor(functions[0], 'wrappedMethod')?.value
  if (!covered) return undefined
  // A sinon spy keeps the original as `wrappedMethod`. Restoring puts that back, or deletes the property if the method
  // was inherited.
  return { wasRestored: (current) => !current || current.value === covered, stop() {} }
}

function watchNative(mocks: NativeMock[]): SpyWatch {
  const counters = mocks.map(countRestores)
  const count = (): number =>
    counters.reduce((sum, { restores }) => sum + restores, host.runner?.restoreAllCount() ?? 0)
  let seen = count()
  return {
    wasRestored() {
      const earlier = seen
      seen = count()
      return seen !== earlier
    },
    stop: () => counters.forEach((counter) => counter.release()),
  }
}

interface Counter {
  restores: number
  users: number
  release(): void
}

const counters = shared('restore-counters', () => new WeakMap<NativeMock, Counter>())

/**
 * Nothing on a mock shows that it has been restored, so we count the calls to its `mockRestore` and `Symbol.dispose`
 * until the last watcher has stopped.
 */
function countRestores(mock: NativeMock): Counter {
  const counter = counters.get(mock) ?? startCounting(mock)
  counter.users++
  return counter
}

function startCounting(mock: NativeMock): Counter {
  const methods = mock as unknown as Fields
  const undo = ['mockRestore', DISPOSE].map((key) => {
    const original = Object.getOwnPropertyDescriptor(mock, key)?.value as AnyFunction | undefined
    function counted(this: unknown, ...args: unknown[]): unknown {
      counter.restores++
      return original!.apply(this, args)
    }
    if (original) Reflect.set(mock, key, counted)
    return () => methods[key] === counted && Reflect.set(mock, key, original)
  })
  const counter: Counter = {
    restores: 0,
    users: 0,
    release() {
      if (--counter.users > 0) return
      counters.delete(mock)
      undo.forEach((step) => step())
    },
  }
  counters.set(mock, counter)
  return counter
}

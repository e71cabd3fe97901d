import { host } from '../../host/host'
import { isNativeMock, TINYSPY, type NativeMock } from '../../host/native-mock'
import {
  findDescriptor,
  isConstructor,
  isObject,
  isPrototype,
  type AnyFunction,
  type Fields,
} from '../../host/values'
import { misuse } from '../../report/errors'
import { coreOf } from '../behaviour'

// What a native mock would answer, read out of it so that a double can take over. No runner has a way to ask for
// all of it, so each of these leans on how the runner's mocks are built.

interface Vitest3Mock extends NativeMock {
  [TINYSPY]: { getOriginal(): AnyFunction }
  mock: NativeMock['mock'] & { _state(): { onceImplementations: AnyFunction[] } }
}

const isVitest3 = (native: NativeMock): native is Vitest3Mock => TINYSPY in native
/** Jest's mocks have `mock` as an accessor that can be set. Vitest's do not. */
export const isJestMock = (native: NativeMock): boolean => findDescriptor(native, 'mock')?.set !== undefined

function unreadable(name: string): Error {
  return misuse(
    `mocked() cannot read the Once answers of ${name} in this version of the runner.\n` +
      'Call mocked() first, and queue them afterwards.',
  )
}

/** Empties the queue of `Once` answers, and gives them. */
export function takeOnceAnswers(native: NativeMock, name: () => string): AnyFunction[] {
  if (isVitest3(native)) return native.mock._state().onceImplementations.splice(0)
  return isJestMock(native) ? takeJestQueue(native, name) : takeVitestQueue(native, name)
}

/** Jest shows its queue to nobody but the `push` that adds to it. */
function takeJestQueue(native: NativeMock, name: () => string): AnyFunction[] {
  const arrays: unknown[] = Object.getPrototypeOf(native.mock.calls)
  const { push } = arrays
  const marker = (): void => {}
  const queues = new Set<AnyFunction[]>()
  arrays.push = function (this: AnyFunction[], ...items: unknown[]) {
    if (items[0] !== marker) return push.apply(this, items)
    return queues.add(this).size
  }
  try {
    native.mockImplementationOnce(marker)
  } finally {
    arrays.push = push
  }
  const [queue] = queues
  if (!queue) throw unreadable(name())
  return queue.splice(0)
}

/** Vitest shows the first of its queue, and drops it at a call. We make calls that fail before the answer can run. */
function takeVitestQueue(native: NativeMock, name: () => string): AnyFunction[] {
  const queue: AnyFunction[] = []
  if (!native.getMockImplementation()) return queue
  // Behind the queue, so that we know where it ends, and the implementation is left alone.
  const marker = (): void => {}
  native.mockImplementationOnce(marker)
  const { mock } = native
  const lists = { ...mock }
  const trap = {
    get: (): never => {
      throw marker
    },
  }
  const calls = new Proxy([], {
    set: (_, _key, args) => (Array.isArray(args) && Object.defineProperty(args, 0, trap), true),
  })
  const keys = Object.keys(lists).filter((key) =>
    Array.isArray(Object.getOwnPropertyDescriptor(mock, key)!.value),
  )
  for (const key of keys) (mock as Fields)[key] = key === 'calls' ? calls : []
  try {
    for (let next; (next = native.getMockImplementation()!); queue.push(next)) {
      try {
        native(undefined)
      } catch (error) {
        if (error === marker && next === marker) return queue
        if (error === marker) continue
      }
      break
    }
    throw unreadable(name())
  } finally {
    for (const key of keys) (mock as Fields)[key] = (lists as Fields)[key]
  }
}

/** What a call runs when no `Once` answer is queued, and whether that is more than an automock's nothing. */
export function nativeImplementation(native: NativeMock): { run: AnyFunction | undefined; isSpy: boolean } {
  const given = native.getMockImplementation()
  if (isVitest3(native)) {
    const run = given ?? native[TINYSPY].getOriginal()
    // The first is what an automock is given, which makes each instance's mocks, and the second what a bare `vi.fn()` wraps.
    const isBlank = given ? given.name === 'mockFunction' : /^function ?\(\) ?\{\s*\}$/.test(String(run))
    return { run, isSpy: !isBlank }
  }
  if (given || isJestMock(native)) return { run: given, isSpy: given !== undefined }
  const run = copyOf(copyOf(native))
  // A copy is named after the real function, or else "Mock".
  return { run, isSpy: run.name !== 'Mock' || run.length > 0 }
}

/**
 * Vitest 4 does not tell the real function behind a spy. But an instance of a spied class gets copies of its
 * prototype's mocks, which run the same function. A copy asks its source first, so we need a copy of a copy.
 */
function copyOf(native: NativeMock): NativeMock {
  class Holder {
    method(): void {}
  }
  const Spied = host.runner!.autospy!({ Holder }).Holder
  Spied.prototype.method = native
  return new Spied().method as NativeMock
}

/** What the mock did before, as the double's real function. */
export interface Real {
  /** Set once the runner has passed a `new` on. Until then it makes the instances, and `fn` must be called on them. */
  isConstructed: boolean
  readonly fn: AnyFunction
}

/** An instance of an automocked class has mocks of its own, which leave the answer to those of the prototype. */
function sourceOf(native: NativeMock, instance: unknown): AnyFunction | undefined {
  if (isJestMock(native)) return (native as unknown as Fields)._protoImpl as AnyFunction | undefined
  // What a subclass's prototype has is an override, and no copy.
  if (!isObject(instance) || isPrototype(instance)) return undefined
  const prototype: object | null = Object.getPrototypeOf(instance)
  if (!isNativeMock(prototype?.constructor)) return undefined
  const key = Reflect.ownKeys(instance).find((key) => findDescriptor(instance, key)!.value === native)
  const source: unknown = key && findDescriptor(prototype, key)?.value
  if (!isNativeMock(source) || source === native) return undefined
  // Vitest has added the call to the source's lists already, and only a double's lists can tell.
  return coreOf(source) ? source : source.getMockImplementation()
}

export function realOf(native: NativeMock, run: AnyFunction | undefined, holder: object | undefined): Real {
  const isGiven = native.getMockImplementation() !== undefined
  const { method } = {
    method(this: unknown, ...args: unknown[]): unknown {
      const target = isGiven ? run : (sourceOf(native, holder ?? this) ?? run)
      return target && Reflect.apply(target, this, args)
    },
  }
  function constructor(this: unknown, ...args: unknown[]): unknown {
    if (!new.target || !run || !isConstructor(run)) return method.apply(this, args)
    return Reflect.construct(run, args, (new.target as unknown) === constructor ? native : new.target)
  }
  constructor.prototype = native.prototype
  return {
    isConstructed: false,
    get fn() {
      return this.isConstructed ? constructor : method
    },
  }
}

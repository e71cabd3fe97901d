import type { AnyFunction } from '../../host/values'
import { builtin } from './realm'

export type Removal = () => void

const { subscribe, unsubscribe } = builtin('node:diagnostics_channel')

/** Defines a property. Its removal leaves alone whatever somebody else has put there since. */
export function define(target: object, key: PropertyKey, ours: PropertyDescriptor): Removal {
  const before = Object.getOwnPropertyDescriptor(target, key)
  Object.defineProperty(target, key, before ? ours : { configurable: true, ...ours })
  return () => {
    const now = Object.getOwnPropertyDescriptor(target, key)
    if (now?.value !== ours.value || now?.get !== ours.get) return
    if (before) Object.defineProperty(target, key, before)
    else Reflect.deleteProperty(target, key)
  }
}

/** Puts `wrapper` in the place of a method. It is given the receiver, the arguments and the method itself. */
export function wrap<Self>(
  target: object,
  key: string,
  wrapper: (self: Self, args: unknown[], original: AnyFunction) => unknown,
): Removal {
  const original = Reflect.get(target, key) as AnyFunction
  let isOn = true
  const remove = define(target, key, {
    writable: true,
    value(this: Self, ...args: unknown[]): unknown {
      // Somebody may have kept it, or put a patch of their own over it.
      return isOn ? wrapper(this, args, original) : original.apply(this, args)
    },
  })
  return () => {
    isOn = false
    remove()
  }
}

/** Listens to a diagnostics channel. */
export function listen<Message>(channel: string, listener: (message: Message) => void): Removal {
  const onMessage = listener as (message: unknown) => void
  subscribe(channel, onMessage)
  return () => void unsubscribe(channel, onMessage)
}

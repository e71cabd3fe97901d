import type { AnyFunction } from '../host/values'
import type { DoubleCore } from './behaviour'

export const CUSTOM_PROMISIFY = Symbol.for('nodejs.util.promisify.custom')

/**
 * What `util.promisify` makes of a double whose original has a promise form of its own, as `exec` has. That form calls
 * the real function directly, so we call the double, with a callback, and use it only if the call goes through.
 */
export function promiseFormOf(double: DoubleCore, realForm: AnyFunction): AnyFunction {
  return function (this: unknown, ...args: unknown[]): unknown {
    const { real } = double
    let realPromise: unknown
    const promise = new Promise((resolve, reject) => {
      double.real =
        real &&
        ((): AnyFunction => {
          double.real = real
          return () => void (realPromise = realForm.apply(this, args))
        })
      try {
        double.fn.call(this, ...args, (error: unknown, value: unknown) =>
          error ? reject(error) : resolve(value),
        )
      } finally {
        double.real = real
      }
    })
    return realPromise ?? promise
  }
}

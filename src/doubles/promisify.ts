import { isThenable, type AnyFunction } from '../host/values'
import type { DoubleCore } from './behaviour'

export const CUSTOM_PROMISIFY = Symbol.for('nodejs.util.promisify.custom')

/** How a promise form reads the arguments of the callback. */
type Shape = 'usual' | 'exec' | 'exists'

const shapes = new WeakMap<AnyFunction, Shape>()

function shapeOf(name: unknown, realForm: AnyFunction): Shape {
  const known = shapes.get(realForm)
  if (known) return known
  if (name === 'exists') return 'exists'
  return (name === 'exec' || name === 'execFile') && String(realForm).includes('stderr') ? 'exec' : 'usual'
}

function callbackFor(
  shape: Shape,
  resolve: (value: unknown) => void,
  reject: (error: unknown) => void,
): AnyFunction {
  if (shape === 'exists') return resolve
  if (shape === 'usual') return (error, value) => (error ? reject(error) : resolve(value))
  return (error, stdout, stderr) =>
    error ? reject(Object.assign(error, { stdout, stderr })) : resolve({ stdout, stderr })
}

/**
 * What `util.promisify` makes of a double whose original has a promise form of its own, as `exec` has. That form calls
 * the real function directly, so we call the double, with a callback, and use it only if the call goes through.
 */
export function promiseFormOf(double: DoubleCore, realForm: AnyFunction): AnyFunction {
  const shape = shapeOf(double.model!.name, realForm)
  function form(this: unknown, ...args: unknown[]): unknown {
    const { real } = double
    let realPromise: unknown
    let result: unknown
    const promise = new Promise((resolve, reject) => {
      // The real form of `fs.exists` would call the double a second time.
      if (real && shape !== 'exists') {
        double.real = (): AnyFunction => {
          double.real = real
          return () => void (realPromise = realForm.apply(this, args))
        }
      }
      try {
        result = double.fn.call(this, ...args, callbackFor(shape, resolve, reject))
        // An answer such as `resolves(…)` never calls back.
        if (isThenable(result)) result.then(resolve, reject)
      } finally {
        double.real = real
      }
    })
    return realPromise ?? (shape === 'exec' ? Object.assign(promise, { child: result }) : promise)
  }
  shapes.set(form, shape)
  return form
}

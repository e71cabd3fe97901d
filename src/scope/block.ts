import { inside, outside } from '../host/activity'
import { combine } from '../report/errors'
import { checkValue, FUNCTION } from '../report/options'
import { isThenable } from '../host/values'
import { currentLane, currentScope, declaringScope, leaseLane } from './current'
import { closeScope, openScope } from './lifecycle'
import { chainOf, type Scope } from './scope'

/** What a block gives: its function's result, or a native promise of it. */
export type BlockResult<T> = T extends PromiseLike<infer Value> ? Promise<Value> : T

/**
 * Runs a block whose doubles are verified and restored when it ends, and returns its result. Outside any test
 * it is the root scope, which is how other runners can use the library.
 *
 * @example
 * const total = await scope(async () => {
 *   stub(rates, 'fetch').resolves(2)
 *   return convert(100)
 * })
 */
export function scope<T>(fn: () => T): BlockResult<T> {
  return inside(scope, () => {
    checkValue('scope()', 'the argument', fn, FUNCTION)
    if (currentScope()) declaringScope('scope()')
    return runBlock(openScope('block'), fn)
  })
}

/** Runs `fn` in a block that has just been opened, and ends the block. */
export function runBlock<T>(block: Scope, fn: () => T): BlockResult<T> {
  const conclude = (result: unknown, errors: unknown[], problems: Error[]): unknown => {
    const all = [...errors, ...problems]
    if (all.length > 0) throw inside(conclude, () => combine(all))
    return result
  }
  const endNow = (result: unknown, errors: unknown[]): unknown =>
    conclude(result, errors, closeScope(block, { errors, canWait: false }) as Error[])
  const endLater = async (result: unknown, errors: unknown[]): Promise<unknown> =>
    conclude(result, errors, await closeScope(block, { errors }))

  let result: T
  try {
    result = outside(fn)
  } catch (error) {
    return endNow(undefined, [error]) as never
  }
  if (!isThenable(result)) return endNow(result, []) as BlockResult<T>
  return Promise.resolve(result).then(
    (value) => endLater(value, []),
    (error: unknown) => endLater(undefined, [error]),
  ) as BlockResult<T>
}

/**
 * Gives what `fn` declares to the whole file. It is for module-mock factories, which may first run inside a test.
 *
 * @example
 * const mailerFactory = () => fileScope(() => ({ send: stub('send') }))
 */
export function fileScope<T>(fn: () => T): T {
  return inside(fileScope, () => {
    checkValue('fileScope()', 'the argument', fn, FUNCTION)
    const outerLane = currentLane()
    const lease = leaseLane(chainOf(declaringScope('fileScope()')).at(-1))
    lease.lane.caller = outerLane
    const giveUp = (): void => {
      lease.lane.successor = outerLane
      lease.release()
    }
    let result: T | undefined
    try {
      result = lease.run(() => outside(fn))
      return isThenable(result) ? (Promise.resolve(result).finally(giveUp) as T) : result
    } finally {
      if (!isThenable(result)) giveUp()
    }
  })
}

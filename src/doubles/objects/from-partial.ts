import type { Callable, Opaque } from '../../arguments/types'
import { inside } from '../../host/activity'
import { isReference } from '../../host/values'
import { checkValue } from '../../report/options'

/** Any of the fields of `T`, at any depth. Unlike the fields of `partial()`, they cannot be matchers. */
type SomeOf<T> = unknown extends T
  ? T
  : T extends Callable
    ? T | ([keyof T] extends [never] ? never : SomeFieldsOf<Pick<T, keyof T>>)
    : T extends Opaque | Promise<unknown>
      ? T
      : T extends readonly unknown[]
        ? { [I in keyof T]: SomeOf<T[I]> }
        : T extends object
          ? SomeFieldsOf<T>
          : T

type SomeFieldsOf<T> = { [K in keyof T]?: SomeOf<T[K]> | undefined }

/**
 * Plain data with only these fields, typed as the whole. Unlike a fake's, its other members are `undefined`.
 *
 * @example
 * stripe.customers.create.resolves(fromPartial({ id: 'cus_1' }))
 * const request = fromPartial<Request>({ headers: { host: 'shop.test' } })
 */
export function fromPartial<T>(fields: NoInfer<SomeOf<T>>): T {
  return inside(fromPartial, () => {
    checkValue('fromPartial()', 'the argument', fields, ['an object or an array', isReference])
    return fields as T
  })
}

/** An own property; `undefined` is no property. */
export type Descriptor = PropertyDescriptor | undefined

export const PARTS = ['value', 'get', 'set'] as const

/** Whether both hold the same things, whatever their flags. */
export function holdsSame(a: Descriptor, b: Descriptor): boolean {
  return !a === !b && Object.is(a?.value, b?.value) && a?.get === b?.get && a?.set === b?.set
}

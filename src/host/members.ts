import { findDescriptor, tagOf, type Fields } from './values'

/** A module's namespace, or what a compiler makes of one. Its getters are its exports, and are safe to read. */
export function isModule(value: object): boolean {
  return (
    tagOf(value) === 'Module' ||
    findDescriptor(value, '__esModule')?.value === true ||
    // TypeScript's `import * as name` of a CommonJS module.
    (Object.hasOwn(value, 'default') &&
      Object.getOwnPropertyDescriptor(value, Object.keys(value)[0] ?? '')?.get !== undefined)
  )
}

/** The object's own properties, with a module's exports as values. No other getter runs. */
export function ownMembers(owner: object): [key: PropertyKey, descriptor: PropertyDescriptor][] {
  let readsGetters: boolean | undefined
  return Reflect.ownKeys(owner).map((key) => {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key) ?? {}
    if (!descriptor.get || !(readsGetters ??= isModule(owner))) return [key, descriptor]
    try {
      return [key, { ...descriptor, value: (owner as Fields)[key] }]
    } catch {
      // An export that has not been initialised yet.
      return [key, descriptor]
    }
  })
}

/**
 * State that every copy of the package in a realm shares: it has to survive module resets, and the ESM and
 * CJS builds being loaded side by side. For the same reason, no code here relies on `instanceof`.
 */
export function shared<T>(name: string, create: () => T): T {
  const key = Symbol.for(`callbook.${name}`)
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: create(), configurable: true })
  return (globalThis as Record<symbol, unknown>)[key] as T
}

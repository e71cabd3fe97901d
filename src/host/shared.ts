/**
 * State that every copy of the package in a realm shares: it has to survive module resets, and the ESM and
 * CJS builds being loaded side by side. For the same reason, no code here relies on `instanceof`.
 */
export function shared<T>(name: string, create: () => T): T {
  const key = Symbol.for('callbook')
  // In a Map, since Jest 30 strips the properties off every global when a file ends, and we may still have work to do.
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: new Map(), configurable: true })
  const states = (globalThis as Record<symbol, unknown>)[key] as Map<string, T>
  if (!states.has(name)) states.set(name, create())
  return states.get(name)!
}

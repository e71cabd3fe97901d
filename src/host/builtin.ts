/** A Node built-in, fetched only when needed. A browser has none. */
export function builtin<T>(id: string): T | undefined {
  return globalThis.process?.getBuiltinModule?.(id) as T | undefined
}

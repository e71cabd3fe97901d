/** `Symbol.dispose` where the user's `lib` has it. Spelling it out would not compile for the others. */
type DisposeKey = SymbolConstructor extends { readonly dispose: infer Key extends symbol } ? Key : never

/** Something that can be taken back before its scope ends, by `restore()` or by `using`. */
export type Restorable = { restore(): void } & Record<DisposeKey, () => void>

// Jest's sandbox on Node 20 may lack the symbol; compilers then use this registered one.
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose')

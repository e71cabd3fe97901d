// Byte arrays are read through the built-in getters, so that a subclass's own never run.

type Getter<T> = (this: unknown) => T

function getterOf<T>(prototype: object, key: PropertyKey): Getter<T> {
  return Object.getOwnPropertyDescriptor(prototype, key)!.get!
}

function viewReader(prototype: object): (view: object) => Uint8Array {
  const buffer = getterOf<ArrayBuffer>(prototype, 'buffer')
  const offset = getterOf<number>(prototype, 'byteOffset')
  const length = getterOf<number>(prototype, 'byteLength')
  return (view) => new Uint8Array(buffer.call(view), offset.call(view), length.call(view))
}

const typedArray: object = Object.getPrototypeOf(Uint8Array.prototype)
const elementType = getterOf<string | undefined>(typedArray, Symbol.toStringTag)
const readTypedArray = viewReader(typedArray)
const readDataView = viewReader(DataView.prototype)

/** The bytes of an `ArrayBuffer` or a view of one, not copied. A buffer that was transferred away has none. */
export function bytesOf(value: object): Uint8Array {
  try {
    if (!ArrayBuffer.isView(value)) return new Uint8Array(value as ArrayBuffer)
    return elementType.call(value) ? readTypedArray(value) : readDataView(value)
  } catch {
    return new Uint8Array()
  }
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false
  return true
}

/** An object of the same built-in type as `original`, over `bytes`. */
export function withBytes(original: object, bytes: Uint8Array): object {
  if (!ArrayBuffer.isView(original)) return bytes.buffer
  const types = globalThis as unknown as Record<string, new (buffer: ArrayBufferLike) => object>
  return new types[elementType.call(original) ?? 'DataView']!(bytes.buffer)
}

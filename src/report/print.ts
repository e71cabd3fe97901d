import { invisibly } from '../host/activity'
import { shared } from '../host/shared'
import {
  classNameOf,
  isAsymmetric,
  isObject,
  isReference,
  mockObjects,
  tagOf,
  type Fields,
} from '../host/values'
import { keysToShow } from './keys'
import { clip } from './text'

export interface PrintLimits {
  readonly depth: number
  readonly items: number
  readonly characters: number
}

const BRIEF: PrintLimits = { depth: 3, items: 8, characters: 120 }
export const FULL: PrintLimits = { depth: 8, items: 100, characters: 2000 }

/** Functions that replace the secrets in a text with placeholders. Each open cassette adds one. */
export const hiders = shared('report.hiders', () => new Set<(text: string) => string>())

/** Call it before cutting a text short: half a secret would not be recognised. */
export function withoutSecrets(text: string): string {
  return [...hiders].reduce((hidden, hide) => hide(hidden), text)
}

/** A value on one line, the same under every runner. It runs no getter and never throws. */
export function print(value: unknown, limits: PrintLimits = BRIEF): string {
  // `FULL` is for text that a test compares, such as a timeline. Hiding secrets there would make two different ones
  // look equal.
  return printWith(value, limits, limits === FULL ? String : withoutSecrets)
}

/** In full, but with secrets hidden, for a value that a reporter will show. */
export function printForReporter(value: unknown): string {
  return printWith(value, FULL, withoutSecrets)
}

function printWith(value: unknown, limits: PrintLimits, hide: Printer['hide']): string {
  return clip(
    invisibly(() => hide(printAt(value, { limits, hide, path: [], room: limits.characters }))),
    limits.characters,
  )
}

/** Such as `Email.send("kim@example.com", 2)`. */
export function printCall(name: string, args: readonly unknown[], limits: PrintLimits = BRIEF): string {
  const shown = args.slice(0, limits.items).map((arg) => print(arg, limits))
  return `${name}(${[...shown, ...more(args.length - shown.length)].join(', ')})`
}

export function printKey(key: PropertyKey): string {
  if (typeof key === 'symbol') return `[${key.toString()}]`
  return /^([A-Za-z_$][\w$]*|\d+)$/.test(String(key)) ? String(key) : JSON.stringify(key)
}

interface Printer {
  readonly limits: PrintLimits
  readonly hide: (text: string) => string
  readonly path: object[]
  /** Values left to visit. Each prints at least a character, so more than this would be clipped anyway. */
  room: number
}

function more(hidden: number): string[] {
  return hidden > 0 ? [`…${hidden} more`] : []
}

function printAt(value: unknown, printer: Printer): string {
  if (printer.room-- < 0) return '…'
  if (typeof value === 'string') return JSON.stringify(clip(printer.hide(value), printer.limits.characters))
  if (typeof value === 'bigint') return `${value}n`
  if (!isReference(value)) return Object.is(value, -0) ? '-0' : String(value)
  if (printer.path.includes(value)) return '[Circular]'
  printer.path.push(value)
  try {
    return mockObjects.get(value)?.name ?? printReference(value as Fields, printer)
  } catch {
    return '[unprintable]'
  } finally {
    printer.path.pop()
  }
}

function printReference(value: Fields, printer: Printer): string {
  if (typeof value === 'function') return `[Function ${(value as Fields).name || 'anonymous'}]`
  if (isAsymmetric(value)) return printMatcher(value, printer)
  const tag = tagOf(value)
  if (tag === 'Date') return `Date(${(value.toJSON as () => string | null)() ?? 'invalid'})`
  if (tag === 'RegExp') return String(value)
  if (tag === 'URL' || tag === 'URLSearchParams') return `${tag}(${String(value)})`
  if (tag === 'Request') return `Request(${value.method} ${value.url})`
  if (tag === 'Response') return `Response(${value.status})`
  if (tag === 'Error' || tag === 'DOMException') return `${value.name}(${printAt(value.message, printer)})`
  // Async hooks put their own symbols on promises, and a signal's fields are private.
  if (tag === 'Promise' || tag === 'AbortSignal') return tag
  const name = classNameOf(value) ?? 'Object'
  if (ArrayBuffer.isView(value) || tag === 'ArrayBuffer') return `${name}(${value.byteLength} bytes)`
  if (printer.path.length > printer.limits.depth) return `[${name}]`

  const show = (item: unknown): string => printAt(item, printer)
  const field = (key: PropertyKey): string => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key)
    return descriptor?.get ? '[getter]' : show(descriptor?.value)
  }
  const list = <T>(items: Iterable<T>, size: unknown, each: (item: T) => string): string => {
    const shown: string[] = []
    for (const item of items) if (shown.push(each(item)) === printer.limits.items) break
    return [...shown, ...more(Number(size) - shown.length)].join(', ')
  }
  const braces = (body: string): string =>
    `${name === 'Object' ? '' : `${name} `}${body ? `{ ${body} }` : '{}'}`

  if (Array.isArray(value)) return `[${list(value.keys(), value.length, field)}]`
  if (tag === 'Set') return braces(list(value as unknown as Set<unknown>, value.size, show))
  if (tag === 'Map') {
    const entries = value as unknown as Map<unknown, unknown>
    return braces(list(entries, value.size, ([key, item]) => `${show(key)} => ${show(item)}`))
  }
  // Symbols are left out: those on Node's own objects differ from one version to the next.
  const { first, total } = keysToShow(value)
  const names = first.filter((key) => typeof key === 'string')
  // Data goes first. An instance such as an AWS SDK command begins with fields that hold only functions, and those
  // would fill a short line before its input is reached.
  const isMachinery = (key: string): number =>
    Number(holdsOnlyFunctions(Object.getOwnPropertyDescriptor(value, key)?.value))
  if (name !== 'Object' && printer.limits === BRIEF) names.sort((a, b) => isMachinery(a) - isMachinery(b))
  return braces(list(names, total - first.length + names.length, (key) => `${printKey(key)}: ${field(key)}`))
}

function holdsOnlyFunctions(value: unknown): boolean {
  if (!isObject(value) || mockObjects.has(value)) return typeof value === 'function'
  const { first } = keysToShow(value)
  return (
    first.length > 0 &&
    first.every((key) => typeof Object.getOwnPropertyDescriptor(value, key)?.value === 'function')
  )
}

function printMatcher(matcher: Fields, printer: Printer): string {
  if (typeof matcher.toAsymmetricMatcher === 'function' && !/Containing|Matching/.test(String(matcher))) {
    return String(matcher.toAsymmetricMatcher())
  }
  return 'sample' in matcher ? `${String(matcher)} ${printAt(matcher.sample, printer)}` : 'a custom matcher'
}

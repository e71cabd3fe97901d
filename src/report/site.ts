import { activity } from '../host/activity'
import { host } from '../host/host'
import type { AnyFunction } from '../host/values'

/** A place in the user's code. V8 formats and source-maps `stack` only when it is first read. */
export interface Site {
  readonly stack?: string
}

export interface Frame {
  readonly file: string
  readonly line: number
  readonly column: number
}

// Each captured frame costs time. Two are enough to get past a built-in such as `Array.map` to the line that used it.
const SHALLOW = 2
const Errors = Error
const { captureStackTrace } = Error

/** Where the user's code entered ours. */
export function here(depth: number = SHALLOW, entry: AnyFunction = activity.entry ?? here): Site {
  const site = {}
  const limit = Errors.stackTraceLimit
  Errors.stackTraceLimit = depth
  captureStackTrace?.(site, entry)
  Errors.stackTraceLimit = limit
  return site
}

const ownSite = here(1)
let ownFolder: string | undefined

export function stackLines(site: Site | undefined): string[] {
  // A custom `Error.prepareStackTrace` may have made it something else.
  const stack = typeof site?.stack === 'string' ? site.stack : ''
  return stack.split('\n').filter((line) => /^\s+at /.test(line))
}

function framesOf(site: Site | undefined): Frame[] {
  return stackLines(site).flatMap((text) => {
    const parts = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/.exec(text)
    if (!parts || parts[1]!.startsWith('node:')) return []
    const [url, line, column] = [parts[1]!, Number(parts[2]), Number(parts[3])]
    return host.sources?.originalPlace(url, line, column) ?? { file: toPath(url), line, column }
  })
}

function toPath(file: string): string {
  if (!/^(file|https?):\/\//.test(file)) return file.replaceAll('\\', '/')
  return decodeURIComponent(new URL(file).pathname).replace(/^\/(?=[A-Z]:)/i, '')
}

/** The first frame in the user's own code, or else the first in one of their libraries. */
export function frameOf(site: Site | undefined): Frame | undefined {
  ownFolder ??= framesOf(ownSite)[0]?.file.replace(/[^/]+$/, '')
  const frames = framesOf(site).filter(({ file }) => !ownFolder || !file.startsWith(ownFolder))
  return frames.find(({ file }) => !file.includes('/node_modules/')) ?? frames[0]
}

/**
 * Whether both sites are in the same call of the same function: they have the same file and the same caller's frame.
 * Function names cannot be compared, since under Babel a source-mapped frame is named after whatever is at its column.
 */
export function isSameInvocation(first: Site, second: Site): boolean {
  return frameOf(first)?.file === frameOf(second)?.file && stackLines(first)[1] === stackLines(second)[1]
}

/** Such as `src/checkout.ts:18`. */
export function locate(site: Site | undefined): string | undefined {
  const frame = frameOf(site)
  if (!frame) return undefined
  const root = `${host.sources?.root ?? workingFolder}/`
  return `${frame.file.startsWith(root) ? frame.file.slice(root.length) : frame.file}:${frame.line}`
}

// Read at load, since a test may stub `process.cwd`.
const workingFolder = toPath(globalThis.process?.cwd?.() ?? '')

/**
 * The file of a site's first frame, found without the cost of a source map. It works only if `site.stack` has not been
 * read yet. The stack stays readable afterwards, formatted by the runner's `Error.prepareStackTrace`; where the runner
 * has set none, this gives nothing.
 */
export function unmappedFileOf(site: Site | undefined): string | undefined {
  const format = Errors.prepareStackTrace
  if (!site || !format || host.sources) return undefined
  const frames = framesBehind(() => site)
  if (!Array.isArray(frames)) return undefined
  const get = (): unknown => format(site as Error, frames)
  Object.defineProperty(site, 'stack', { get })
  const file = frames[0]?.getFileName()
  return file ? toPath(file) : undefined
}

/** V8 formats a stack when it is first read, so this gives its frames if that has not happened yet. */
function framesBehind(site: () => Site): NodeJS.CallSite[] | string | undefined {
  const { prepareStackTrace } = Errors
  Errors.prepareStackTrace = (_error, frames) => frames
  try {
    return site().stack
  } finally {
    Errors.prepareStackTrace = prepareStackTrace
  }
}

/** The functions on the stack above `entry`, as the engine knows them: a source map may give them other names. */
export function callers(depth: number, entry: AnyFunction): { name: string; file: string }[] {
  const frames = framesBehind(() => here(depth, entry))
  return (Array.isArray(frames) ? frames : []).map((frame) => ({
    name: frame.getFunctionName() ?? '',
    file: frame.getFileName() ?? '',
  }))
}

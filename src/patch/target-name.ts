import { builtin } from '../host/builtin'
import { host } from '../host/host'
import { classNameOf, isObject, isPlainObject, isPrototype, mockObjects, tagOf } from '../host/values'
import { frameOf, here, type Site } from '../report/site'

// Taken at load, since a test may stub it.
const readFile = builtin<{ readFileSync(path: string, encoding: 'utf8'): string }>('node:fs')?.readFileSync

/** Where and how the user wrote the target, for finding it in the source. */
export type Spelling = { readonly site: Site | undefined } & (
  | { readonly form: 'member' } // stub(Sms, 'send')
  | { readonly form: 'whole' } // spyAll(Sms)
  | { readonly form: 'list'; readonly occurrence: number } // stubAll([Sms, 'send'], [Email, 'send'])
)

/** Call it near the entry: a place costs more for each frame of ours that has to be passed over. */
export function spellingOf(target: unknown, form: 'member' | 'whole'): Spelling {
  return { form, site: isObject(target) && prefixOf(target) === undefined ? here(1) : undefined }
}

/** Names a member as `Sms.send` or `User#save`. The work is done when the name is first needed. */
export function memberName(target: object, key: PropertyKey, spelling: Spelling): () => string {
  const member = typeof key === 'symbol' ? `[${key.description}]` : String(key)
  let name: string | undefined
  return () => {
    if (name !== undefined) return name
    const prefix = prefixOf(target) ?? variableAt(member, spelling)?.concat('.') ?? ''
    return (name = prefix + member)
  }
}

const GLOBALS = new Map<unknown, string>([
  [globalThis, ''],
  [globalThis.process, 'process.'],
])

function prefixOf(target: object): string | undefined {
  if (GLOBALS.has(target)) return GLOBALS.get(target)
  const mockName = mockObjects.get(target)?.name
  if (mockName) return `${mockName}.`
  if (typeof target === 'function')
    return target.name ? `${target.name === 'ClockDate' ? 'Date' : target.name}.` : undefined
  if (isPrototype(target)) return `${target.constructor.name}#`
  if (!isPlainObject(target)) {
    const className = classNameOf(target)
    // The runners put a console of their own in place, at a time of their choosing.
    if (target === globalThis.console) return 'console.'
    return className && className !== 'Object' ? `${className}#` : undefined
  }
  const tag = tagOf(target)
  return tag === 'Object' || tag === 'Module' ? undefined : `${tag}.`
}

const PATH = String.raw`([\w$]+(?:\.[\w$]+)*)`
const CALLEE = String.raw`^[\w$.]*(?:<[^(]*>)?\(\s*`

/** An object literal has no name at run time, so we read the one it has in the line that patched it. */
function variableAt(member: string, spelling: Spelling): string | undefined {
  const source = sourceFrom(spelling.site)
  const pair = String.raw`${PATH}(?:\s+as\s+\w+)?\s*,\s*['"\x60]${member.replace(/\W/g, '\\$&')}['"\x60]`
  if (spelling.form === 'member') return new RegExp(CALLEE + pair).exec(source)?.[1]
  if (spelling.form === 'whole') return new RegExp(String.raw`${CALLEE}${PATH}\s*\)`).exec(source)?.[1]
  const list = new RegExp(String.raw`${CALLEE}\[`).test(source) ? source : ''
  return [...list.matchAll(new RegExp(String.raw`\[\s*${pair}`, 'g'))][spelling.occurrence]?.[1]
}

let lastRead: { file: string; lines: string[] } | undefined

function sourceFrom(site: Site | undefined): string {
  const frame = frameOf(site)
  if (!frame) return ''
  try {
    if (lastRead?.file !== frame.file) {
      const text = host.sources?.read(frame.file) ?? readFile?.(frame.file, 'utf8') ?? ''
      lastRead = { file: frame.file, lines: text.split('\n') }
    }
  } catch {
    return ''
  }
  return lastRead.lines
    .slice(frame.line - 1, frame.line + 40)
    .join('\n')
    .slice(frame.column - 1)
}

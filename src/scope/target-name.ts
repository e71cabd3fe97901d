import { builtin, host } from '../host'
import { frameOf, here, type Site } from '../report/site'
import { classNameOf, isPlainObject, isPrototype, mockObjects, tagOf } from '../values'

// Taken at load, since a test may stub it.
const readFile = builtin<{ readFileSync(path: string, encoding: 'utf8'): string }>('node:fs')?.readFileSync

/** How the user wrote the target in their call, for finding it in the source. */
export type Spelling =
  | { readonly form: 'member' } // stub(Sms, 'send')
  | { readonly form: 'whole' } // spyAll(Sms)
  | { readonly form: 'list'; readonly occurrence: number } // stubAll([Sms, 'send'], [Email, 'send'])

/** Names a member as `Sms.send` or `User#save`. The work is done when the name is first needed. */
export function memberName(
  target: object,
  key: PropertyKey,
  spelling: Spelling = { form: 'member' },
): () => string {
  const member = typeof key === 'symbol' ? `[${key.description}]` : String(key)
  const prefix = prefixOf(target)
  if (prefix !== undefined) return () => prefix + member
  const site = here()
  let name: string | undefined
  return () => {
    if (name !== undefined) return name
    const variable = variableAt(site, member, spelling)
    return (name = variable ? `${variable}.${member}` : member)
  }
}

function prefixOf(target: object): string | undefined {
  if (target === globalThis) return ''
  if (target === globalThis.process) return 'process.'
  const mockName = mockObjects.get(target)?.name
  if (mockName) return `${mockName}.`
  if (typeof target === 'function')
    return target.name ? `${target.name === 'ClockDate' ? 'Date' : target.name}.` : undefined
  if (isPrototype(target)) return `${target.constructor.name}#`
  if (target === globalThis.console) return 'console.'
  if (!isPlainObject(target)) {
    const className = classNameOf(target)
    return className && className !== 'Object' ? `${className}#` : undefined
  }
  const tag = tagOf(target)
  return tag === 'Object' || tag === 'Module' ? undefined : `${tag}.`
}

const PATH = String.raw`([\w$]+(?:\.[\w$]+)*)`
const CALLEE = String.raw`^[\w$.]*(?:<[^(]*>)?\(\s*`

/** An object literal has no name at run time, so we read the one it has in the line that patched it. */
function variableAt(site: Site, member: string, spelling: Spelling): string | undefined {
  const source = sourceFrom(site)
  const pair = String.raw`${PATH}(?:\s+as\s+\w+)?\s*,\s*['"\x60]${member.replace(/\W/g, '\\$&')}['"\x60]`
  if (spelling.form === 'member') return new RegExp(CALLEE + pair).exec(source)?.[1]
  if (spelling.form === 'whole') return new RegExp(String.raw`${CALLEE}${PATH}\s*\)`).exec(source)?.[1]
  const list = new RegExp(String.raw`${CALLEE}\[`).test(source) ? source : ''
  return [...list.matchAll(new RegExp(String.raw`\[\s*${pair}`, 'g'))][spelling.occurrence]?.[1]
}

let lastRead: { file: string; lines: string[] } | undefined

function sourceFrom(site: Site): string {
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

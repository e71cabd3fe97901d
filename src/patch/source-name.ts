import { builtin } from '../host/builtin'
import { host } from '../host/host'
import { frameOf, unmappedFileOf, type Site } from '../report/site'

// Taken at load, since a test may stub it.
const readFile = builtin<{ readFileSync(path: string, encoding: 'utf8'): string }>('node:fs')?.readFileSync

/** Where and how the user wrote the target, for finding it in the source. */
export type Spelling = { readonly site: Site | undefined } & (
  | { readonly form: 'member' } // stub(Sms, 'send')
  | { readonly form: 'value' } // replace(config, 'timeout', 10)
  | { readonly form: 'whole' } // spyAll(Sms)
  | { readonly form: 'list'; readonly occurrence: number } // stubAll([Sms, 'send'], [Email, 'send'])
)

const PATH = String.raw`([\w$]+(?:\.[\w$]+)*)`
const CALLEE = String.raw`^[\w$.]*(?:<[^(]*>)?\(\s*`

/** An object literal has no name at run time, so we read the one it has in the line that patched it. */
export function variableAt(member: string, spelling: Spelling): string | undefined {
  const shortcut = spelling.form === 'member' && onlySpelling(member, spelling.site)
  if (shortcut) return shortcut
  const source = sourceFrom(spelling.site)
  const pair = String.raw`${PATH}(?:\s+as\s+\w+)?\s*,\s*['"\x60]${member.replace(/\W/g, '\\$&')}['"\x60]`
  if (spelling.form === 'whole') return new RegExp(String.raw`${CALLEE}${PATH}\s*\)`).exec(source)?.[1]
  if (spelling.form !== 'list') return new RegExp(CALLEE + pair).exec(source)?.[1]
  const list = new RegExp(String.raw`${CALLEE}\[`).test(source) ? source : ''
  return [...list.matchAll(new RegExp(String.raw`\[\s*${pair}`, 'g'))][spelling.occurrence]?.[1]
}

interface Source {
  readonly file: string
  readonly lines: string[]
  /** By member: how the file's calls of `stub` and `spy` spell its object. `null` if they differ, or cannot all be read. */
  spellings?: Map<string, string | null> | null
}

let lastRead: Source | undefined

function read(file: string): Source {
  if (lastRead?.file === file) return lastRead
  let text = ''
  try {
    text = host.sources?.read(file) ?? readFile?.(file, 'utf8') ?? ''
  } catch {
    // It is no file, as with code from `eval`.
  }
  return (lastRead = { file, lines: text.split('\n') })
}

function sourceFrom(site: Site | undefined): string {
  const frame = frameOf(site)
  return frame
    ? read(frame.file)
        .lines.slice(frame.line - 1, frame.line + 40)
        .join('\n')
        .slice(frame.column - 1)
    : ''
}

const PATCHING_CALL = /\b(?:stub|spy)(?:<[^(]*>)?\(\s*/g
const TARGET_AND_KEY = new RegExp(
  String.raw`${PATH}(?:\s+as\s+\w+)?\s*,\s*['"\x60]([^'"\x60$]+)['"\x60]`,
  'y',
)
const NO_TARGET = /['"`)]|[\w$.]+\s*\)|async\b|function\b|\([^()]*\)\s*=>/y

/**
 * Finding a line means decoding the file's source map, which costs as much as a small file's tests. There is no need
 * when every `stub` and `spy` in the file gives this member's object the same name.
 */
function onlySpelling(member: string, site: Site | undefined): string | undefined {
  const file = unmappedFileOf(site)
  if (!file) return undefined
  const source = read(file)
  if (source.spellings === undefined) source.spellings = spellingsIn(source.lines.join('\n'))
  return source.spellings?.get(member) ?? undefined
}

function spellingsIn(text: string): Source['spellings'] {
  const spellings = new Map<string, string | null>()
  // Under another name, a call would go unseen.
  if (/\b(?:stub|spy)\s*(?:as\s|:)|=\s*(?:stub|spy)\b(?![(<])/.test(text)) return null
  for (const { 0: opening, index } of text.matchAll(PATCHING_CALL)) {
    TARGET_AND_KEY.lastIndex = NO_TARGET.lastIndex = index + opening.length
    const [, target, key] = TARGET_AND_KEY.exec(text) ?? []
    if (key) spellings.set(key, !spellings.has(key) || spellings.get(key) === target ? target! : null)
    else if (!NO_TARGET.test(text)) return null
  }
  return spellings
}

import { coreOf, type DoubleCore } from '../../doubles/behaviour'
import { findDescriptor, isObject, isReference } from '../../host/values'

// Transaction commands that are sent as SQL text.

export type SqlCommand =
  | { readonly verb: 'begin' }
  | { readonly verb: 'commit' | 'rollback'; readonly chain: boolean }
  | { readonly verb: 'savepoint' | 'release' | 'rollback to'; readonly name: string }

const METHODS = ['query', 'execute', 'exec', 'raw', 'run', 'unsafe']

// Only known words may follow, since PL/SQL begins a whole block of statements with BEGIN.
const MODES =
  'work|tran|transaction|deferred|immediate|exclusive|concurrent|isolation|level|serializable|repeatable|read|committed|uncommitted|only|write|not|deferrable|with|consistent|snapshot'
const NOISE = '(?: (?:work|tran|transaction))?'
const NAME = String.raw`([\w$]+|"[^"]+"|\x60[^\x60]+\x60)`
const BEGIN = new RegExp(`^(?:begin|start transaction)(?:,? (?:${MODES}))*$`, 'i')
const END = new RegExp(`^(commit|end|rollback|abort)${NOISE}(?: and (no )?(chain))?$`, 'i')
const SAVEPOINT = new RegExp(
  `^(?:(savepoint)|(release)(?: savepoint)?|rollback${NOISE} to(?: savepoint)?) ${NAME}$`,
  'i',
)
// Tracing and query loggers add them to every statement.
const COMMENT = /--.*|\/\*[^]*?\*\//g
const LONGEST = 2000

/** The command that is the whole of a query's first argument: a string, pg's `{ text }`, or the `{ sql }` of mysql2 and libsql. */
export function parseSql(argument: unknown): SqlCommand | undefined {
  const given: unknown = isObject(argument)
    ? (Object.getOwnPropertyDescriptor(argument, 'text') ?? Object.getOwnPropertyDescriptor(argument, 'sql'))
        ?.value
    : argument
  if (typeof given !== 'string' || given.length > LONGEST) return undefined
  const text = given
    .replace(COMMENT, ' ')
    .replace(/\s+/g, ' ')
    .replace(/[ ;]+$/, '')
    .trim()
  if (BEGIN.test(text)) return { verb: 'begin' }
  const [, ending, no, chain] = END.exec(text) ?? []
  if (ending)
    return { verb: /commit|end/i.test(ending) ? 'commit' : 'rollback', chain: Boolean(chain && !no) }
  const [, savepoint, release, name] = SAVEPOINT.exec(text) ?? []
  if (!name) return undefined
  const verb = savepoint ? 'savepoint' : release ? 'release' : 'rollback to'
  return { verb, name: /^["`]/.test(name) ? name.slice(1, -1) : name.toLowerCase() }
}

/** Whether the double is a method that runs SQL. A free-standing one is known by its key in one of `owners`. */
export function runsSql(double: DoubleCore, owners: readonly unknown[]): boolean {
  if (METHODS.includes(double.defaultName().split(/[.#]/).at(-1)!)) return true
  return owners
    .filter(isReference)
    .some((owner) => METHODS.some((key) => coreOf(findDescriptor(owner, key)?.value) === double))
}

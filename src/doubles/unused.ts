import { failure, warn } from '../report/errors'
import { here, locate, type Site } from '../report/site'
import { at } from '../report/text'
import { addCheck } from '../scope/problems'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { defineSetting, STRICTNESS, type Strictness } from '../scope/settings'
import { describeRule } from './answers/messages'
import type { Behaviour, DoubleCore, Rule } from './behaviour'

/** What a scope has declared. Each is judged at its end, by the setting that holds then. */
interface Declarations {
  readonly stubs: Map<DoubleCore, { callCount: number; site: Site | undefined }>
  readonly rules: Rule[]
}

export const UNUSED_STUBS = defineSetting<Strictness>('unusedStubs', STRICTNESS)

const DECLARATIONS = new ScopeKey<Declarations>('declarations', (_outer, scope) => {
  const declarations: Declarations = { stubs: new Map(), rules: [] }
  addCheck(scope, { atEndOnly: true, problem: () => judge(scope, declarations) })
  return declarations
})

export function watchStub(scope: Scope, double: DoubleCore): void {
  const { stubs } = DECLARATIONS.own(scope)
  if (stubs.has(double)) return
  // Capturing a location is slow, so it is skipped while the check is off.
  const isOn = (UNUSED_STUBS.in(scope) ?? 'ignore') !== 'ignore'
  stubs.set(double, { callCount: double.callCount, site: isOn ? here() : undefined })
}

/** A member of a mock or fake counts as a stub once it has been given an answer. */
export function watchMember({ scope, double, fallback }: Behaviour): void {
  if (fallback === 'strict' || fallback === 'lenient') watchStub(scope, double)
}

export function watchRule({ scope }: Behaviour, rule: Rule): void {
  DECLARATIONS.own(scope).rules.push(rule)
}

function judge(scope: Scope, { stubs, rules }: Declarations): Error | undefined {
  const level = UNUSED_STUBS.in(scope) ?? 'ignore'
  if (level === 'ignore') return undefined
  const idle = [...stubs].filter(([double, { callCount }]) => {
    // A double with expectations is judged by those, which may allow no call at all.
    const { expectations, fallback } = double.behaviours.heldBy(scope)!
    return double.callCount === callCount && expectations.length === 0 && fallback !== 'real'
  })
  const unmatched = rules.filter(
    (rule) => rule.matches === 0 && !idle.some(([double]) => double === rule.double),
  )
  const unused = [
    ...idle.map(([double, { site }]) => ({
      site,
      text: `${double.name()}${at(locate(site))} was never called.`,
    })),
    ...unmatched.map((rule) => ({
      site: rule.site,
      text: `The rule ${describeRule(rule)}${at(locate(rule.site))} matched no call.`,
    })),
  ]
  if (unused.length === 0) return undefined
  const message = [
    ...unused.map(({ text }) => `Unused stub: ${text}`),
    'Remove what is not needed, or declare .expects().never() if no call is the point.',
  ].join('\n')
  if (level === 'fail') return failure({ message }, unused[0]!.site)
  warn(message)
  return undefined
}

import { failure, warn } from '../report/errors'
import { here, locate, type Site } from '../report/site'
import { at } from '../report/text'
import { addCheck } from '../scope/problems'
import { ownValue, type Scope } from '../scope/scope'
import { settingsOf } from '../scope/settings'
import { describeRule } from './messages'
import type { Behaviour, DoubleCore, Rule } from './model'

/** What a scope has declared. Each is judged at its end, by the setting that holds then. */
interface Declarations {
  readonly stubs: Map<DoubleCore, { callCount: number; site: Site | undefined }>
  readonly rules: Rule[]
}

const DECLARATIONS = 'declarations'

function declarationsOf(scope: Scope): Declarations {
  return ownValue<Declarations>(scope, DECLARATIONS, () => {
    const declarations: Declarations = { stubs: new Map(), rules: [] }
    addCheck(scope, { atEndOnly: true, problem: () => judge(scope, declarations) })
    return declarations
  })
}

export function watchStub(scope: Scope, double: DoubleCore): void {
  const { stubs } = declarationsOf(scope)
  if (stubs.has(double)) return
  // A place is too costly to take for a check that is off.
  const isOn = (settingsOf(scope).unusedStubs ?? 'ignore') !== 'ignore'
  stubs.set(double, { callCount: double.callCount, site: isOn ? here() : undefined })
}

/** A member of a mock or fake counts as a stub once it has been given an answer. */
export function watchMember({ scope, double, fallback }: Behaviour): void {
  if (fallback === 'strict' || fallback === 'lenient') watchStub(scope, double)
}

export function watchRule({ scope }: Behaviour, rule: Rule): void {
  declarationsOf(scope).rules.push(rule)
}

function judge(scope: Scope, { stubs, rules }: Declarations): Error | undefined {
  const level = settingsOf(scope).unusedStubs ?? 'ignore'
  if (level === 'ignore') return undefined
  const idle = [...stubs].filter(([double, { callCount }]) => {
    // An expectation says for itself whether no call is fine.
    const { expectations, fallback } = scope.values.get(double) as Behaviour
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

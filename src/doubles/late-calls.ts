import { noteLateCall } from '../ledger/gate'
import { warn } from '../report/errors'
import { printCall } from '../report/print'
import { here, locate } from '../report/site'
import { at } from '../report/text'
import { currentScope } from '../scope/current'
import { violation } from '../scope/problems'
import { chainOf, describeScope, type Scope } from '../scope/scope'
import { defineSetting, STRICTNESS, type Strictness } from '../scope/settings'
import type { DoubleCore } from './behaviour'

export const LATE_CALLS = defineSetting<Strictness>('lateCalls', STRICTNESS)

/** What the scope that ended chose for itself holds for its doubles; otherwise the running scope decides. */
function strictness(ended: Scope, running: Scope | undefined): Strictness {
  const own = LATE_CALLS.in(ended)
  const inherited = LATE_CALLS.in(chainOf(ended).find((scope) => !scope.closed))
  return (own !== inherited ? own : (LATE_CALLS.in(running) ?? own)) ?? 'warn'
}

export function reportLateCall(double: DoubleCore, ended: Scope, args: readonly unknown[]): void {
  // Concurrent tests may share the double, and it is late only for the one that has ended.
  if (double.home.closed && !double.placement?.holders.size) noteLateCall(double, ended)
  const running = chainOf(currentScope()).find((scope) => !scope.closed)
  const level = strictness(ended, running)
  const fails = level === 'fail' && running !== undefined
  if (level === 'ignore' || (double.warnedLate && !fails)) return
  double.warnedLate = true
  const message =
    `${printCall(double.name(), args)} was called${at(locate(here(8)))} after ${describeScope(ended)}, which made the double, had ended.\n` +
    'Await the work that was started there, or stop it before the end. The call is in no ledger.'
  if (fails) throw violation(running, { message })
  warn(message)
}

import { noteLateCall } from '../ledger/gate'
import { ledgerOf } from '../ledger/ledger'
import { warn } from '../report/errors'
import { PARTS } from '../patch/descriptors'
import { printCall } from '../report/print'
import { here, locate } from '../report/site'
import { at } from '../report/text'
import { currentScope } from '../scope/current'
import { violation } from '../scope/problems'
import { chainOf, describeScope, type Scope } from '../scope/scope'
import { defineSetting, STRICTNESS, type Strictness } from '../scope/settings'
import { behaviourIn, coreOf, type DoubleCore } from './behaviour'

export const LATE_CALLS = defineSetting<Strictness>('lateCalls', STRICTNESS)

/**
 * If the scope that ended had its own `lateCalls` setting, that holds for its doubles. Otherwise the running scope's
 * does.
 */
function strictness(ended: Scope, running: Scope | undefined): Strictness {
  const own = LATE_CALLS.in(ended)
  const inherited = LATE_CALLS.in(chainOf(ended).find((scope) => !scope.closed))
  return (own !== inherited ? own : (LATE_CALLS.in(running) ?? own)) ?? 'warn'
}

/** The double that has since been patched in at the same member. Code that kept the old double bypasses the new one. */
function successorOf(double: DoubleCore): DoubleCore | undefined {
  const patch = double.placement?.patch
  if (!patch) return undefined
  const [was, now] = [patch.change(undefined), Object.getOwnPropertyDescriptor(patch.target, patch.key)]
  const successor = coreOf(now?.[PARTS.find((part) => was?.[part] === double.fn)!])
  return successor === double ? undefined : successor
}

export function reportLateCall(double: DoubleCore, ended: Scope, args: readonly unknown[]): void {
  // Concurrent tests may share the double, and it is late only for the one that has ended.
  if (double.home.closed && !double.placement?.holders.size) noteLateCall(double, ended)
  const running = chainOf(currentScope()).find((scope) => !scope.closed)
  const level = strictness(ended, running)
  const successor = running && successorOf(double)
  if (successor) ledgerOf(running).absent.set(successor, { why: 'superseded', scope: ended })
  // The new double's expectations never see this call, so one such as `never()` would pass wrongly.
  const evadesExpectation = successor && behaviourIn(running, successor)?.expectations.length
  const fails = running !== undefined && (level === 'fail' || Boolean(evadesExpectation))
  if (level === 'ignore' || (double.warnedLate && !fails)) return
  double.warnedLate = true
  const message =
    `${printCall(double.name(), args)} was called${at(locate(here(8)))} after ${describeScope(ended)}, which made the double, had ended.\n` +
    (successor
      ? "The code has kept that double, so this test's does not see the call. Make the object that keeps it anew in each test."
      : 'Await the work that was started there, or stop it before the end. The call is in no ledger.')
  if (fails) throw violation(running, { message })
  warn(message)
}

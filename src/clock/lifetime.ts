import type { FakeClock, RunnerTimers, SavedTime } from '../host/fake-timers'
import { host } from '../host/host'
import { realTimers } from '../host/real-timers'
import { stampCalls } from '../ledger/ledger'
import { misuse } from '../report/errors'
import { guardInnerRuns } from '../scope/lifecycle'
import { chainOf, onEnd, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { state, type Control, type Mode } from './held-clock'
import { release, setMode } from './set-mode'

// Notes how each scope found the time and the timers, and puts them back that way when it ends.

/** The timers as a scope found them. */
interface Found {
  readonly fake?: FakeClock
  readonly time?: SavedTime
  readonly mode?: Mode
  readonly fraction: number
  readonly realTime: number
}

const FOUND = new ScopeKey<Found>('clock-found', look)

export function runnerTimers(where: string): RunnerTimers {
  if (host.runner) return host.runner.timers
  throw misuse(
    `${where} drives the fake timers of Jest or Vitest, and has found neither.\n` +
      "Add setupFiles: ['callbook/setup'] to the runner's config. Under another runner, use its own fake timers.",
  )
}

function look(): Found {
  const fake = host.runner!.timers.current()
  const { mode, fraction = 0 } = state.control ?? {}
  return { fake, time: fake?.save(), mode, fraction, realTime: realTimers.now() }
}

/** Makes time as it was found. With `rearm`, timers that have fired or been cleared since are pending again. */
function putBack(scope: Scope, { fake, time, mode, fraction, realTime }: Found, rearm: boolean): void {
  const { timers } = host.runner!
  const isStillOn = fake?.isInstalled()
  if (!isStillOn || !mode) release()
  if (!isStillOn) {
    const current = timers.current()
    // The user's own fake timers are left as they are, if the user has turned them off or on anew since.
    if (!fake || fake.isOurs || current?.isOurs) current?.uninstall()
    if (!mode) return
  }
  const clock = timers.current() ?? timers.install()
  if (mode) clock.setRate(0)
  time!.loadInto(clock, Math.floor((realTimers.now() - realTime) * (mode?.rate ?? 0)), rearm)
  if (mode) setMode(scope, clock, mode).fraction = fraction
}

/** Puts the time and the timers back when a test ends, so that each test starts from what `beforeAll` left. */
function guard(inner: Scope): void {
  if (!state.control) return
  const found = look()
  onEnd(inner, () => putBack(inner.parent!, found, true))
}

/** Sets the clock's mode until `scope` ends. `choose` is given the mode so far, if there is one. */
export function takeClock(where: string, scope: Scope, choose: (mode: Mode | undefined) => Mode): Control {
  const timers = runnerTimers(where)
  const found = FOUND.heldBy(scope) ? undefined : look()
  const usersOwn = timers.current()
  const fake = usersOwn ?? timers.install()
  if (found) {
    FOUND.set(scope, found)
    onEnd(scope, () => {
      // `clock.restore()` may have given it back already.
      if (FOUND.heldBy(scope) === found) giveBack(scope)
    })
    guardInnerRuns(scope, guard)
    stampCalls(scope, () => state.control?.fake.now())
  }
  const modeSoFar = state.control?.mode ?? (usersOwn && { timers: fake.fakes('setTimeout'), rate: undefined })
  return setMode(scope, fake, choose(modeSoFar))
}

function giveBack(scope: Scope): void {
  const found = FOUND.heldBy(scope)!
  FOUND.delete(scope)
  putBack(scope.parent ?? scope, found, false)
}

/** Undoes what `scope` has done to the clock. If that is nothing, turns an outer scope's clock off until it ends. */
export function restoreClock(scope: Scope): void {
  if (FOUND.heldBy(scope)) return giveBack(scope)
  const outermost = chainOf(scope).findLast((link) => FOUND.heldBy(link))
  if (!outermost || !state.control) return
  const found = look()
  onEnd(scope, () => putBack(scope.parent!, found, true))
  putBack(scope, FOUND.heldBy(outermost)!, false)
}

import { builtin } from '../host/builtin'
import type { FakeClock } from '../host/fake-timers'
import { realTimers } from '../host/real-timers'
import { syncIfBuiltin } from '../patch/builtin-modules'
import type { Scope } from '../scope/scope'
import { state, type Control, type Mode } from './held-clock'
import { patchGlobals } from './patch-globals'

/** Sets the fake clock's mode, taking hold of it first if need be. */
export function setMode(scope: Scope, fake: FakeClock, mode: Mode): Control {
  if (state.control?.fake !== fake) release()
  const isNew = !state.control
  const control = (state.control ??= { fake, mode, drivers: 0, fraction: 0, undo: [], stopFlow() {} })
  // Only when needed: patching anew would cover a runner's spy that has been put on a timer function since.
  if (isNew || mode.timers !== control.mode.timers) {
    unpatch(control)
    patchGlobals({ scope, undo: control.undo }, fake, mode.timers)
  }
  control.mode = mode
  fake.aroundUninstall = letGoAround
  updateFlow(control)
  return control
}

/** Lets go of the fake clock, and leaves it installed. */
export function release(): void {
  const { control } = state
  if (!control) return
  state.control = undefined
  control.stopFlow()
  control.fake.setRate(undefined)
  unpatch(control)
}

function unpatch({ undo }: Control): void {
  for (const step of undo.splice(0).reverse()) step()
}

/** The user may turn the runner's fake timers off, or on anew, at any time. Our patches must come off first. */
function letGoAround(uninstall: () => void): void {
  release()
  uninstall()
  // Our patches made Node refresh this module's ES exports, which picked up Vitest's fakes too. Vitest does not
  // refresh them when it uninstalls, so we do.
  const promises = builtin<object>('node:timers/promises')
  if (promises) syncIfBuiltin(promises)
}

/** Has time pass, and timers fire, at the mode's rate. It stands still while something else drives it. */
export function updateFlow(control: Control): void {
  const { fake, mode, drivers } = control
  const rate = drivers > 0 ? 0 : mode.rate
  control.stopFlow()
  fake.setRate(rate)
  if (!rate) return

  let flowing = true
  let timer = realTimers.setTimeout(fireIfDue, 1)
  function fireIfDue(): void {
    if (!flowing) return
    if (fake.nextDue() > 0) {
      timer = realTimers.setTimeout(fireIfDue, 1)
      return
    }
    // The next round is booked first, so that a callback that throws stops no other timer.
    // Its error is uncaught, as on a real timer.
    realTimers.defer(fireIfDue)
    fake.fireNext()
  }
  control.stopFlow = () => {
    flowing = false
    realTimers.clearTimeout(timer)
  }
}

import { state } from '../../clock/held-clock'
import { timerOrigins } from '../../clock/timers'
import { outside } from '../../host/activity'
import type { FakeClock } from '../../host/fake-timers'
import { host } from '../../host/host'
import type { Moment } from './schedule'

// What a run needs to know of the clock.

/** The fake clock, if it has the timers and nothing moves it by itself. */
export function frozenClock(): FakeClock | undefined {
  const { control } = state
  if (control) return control.mode.timers && !control.mode.rate ? control.fake : undefined
  const usersOwn = host.runner?.timers.current()
  return usersOwn?.fakes('setTimeout') ? usersOwn : undefined
}

/** The scenario is moving the clock itself, with `advance` or `runUntilSettled`. */
export function isDriven(): boolean {
  return Boolean(state.control?.drivers)
}

/** A fake timer is going to fire without our help. */
export function movesByItself(): boolean {
  const { control } = state
  return isDriven() || Boolean(control?.mode.rate && control.fake.nextDue() < Infinity)
}

/** The firing of a frozen clock's next timer. */
export function nextTimer(): Moment | undefined {
  const fake = isDriven() ? undefined : frozenClock()
  const dueIn = fake?.nextDue() ?? Infinity
  if (dueIn === Infinity) return undefined
  const happen = (): void => {
    outside(() => fake!.fireNext())
    // So that a loop which polls with no delay lets time pass.
    fake!.setTicking(true)
  }
  const fire = fake!.pending()[0]?.fire
  return { kind: 'timer', key: 'timer', dueIn, site: fire && timerOrigins.get(fire)?.site, happen }
}

export function stopTicking(): void {
  if (!isDriven()) frozenClock()?.setTicking(false)
}

export function hasFrozenTimeout(): boolean {
  return (
    frozenClock()
      ?.pending()
      .some(({ interval }) => interval === undefined) === true
  )
}

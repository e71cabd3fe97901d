import { wrappedCallbacks, type FakeClock, type SavedTime } from '../../src/host/fake-timers'
import { realTimers } from '../../src/host/real-timers'
import { shared } from '../../src/host/shared'
import {
  checkCount,
  checkParts,
  FIRST_FAKE_ID,
  isInstalled,
  isMap,
  missingPart,
  timersOf,
  type NativeClock,
} from './native-clock'
import { makeTimeFlow } from './time-flow'

const AUTO_ADVANCE_STEP = 20

const known = shared<{ readonly adapters: WeakMap<NativeClock, FakeClock>; ours?: NativeClock }>(
  'fake-clocks',
  () => ({ adapters: new WeakMap() }),
)

function installedClock(): NativeClock | undefined {
  const marked = [Date, setTimeout, setInterval, performance].map(
    (global) => (global as { clock?: NativeClock }).clock,
  )
  return [known.ours, ...marked].find((clock) => clock && isInstalled(clock))
}

/** The fake clock that is on, whoever turned it on. */
export function findFakeClock(turnOff: () => void): FakeClock | undefined {
  const native = installedClock()
  if (!native) return undefined
  const adapter = known.adapters.get(native)
  if (adapter) return adapter
  checkParts(native)
  return adapt(native, turnOff, false)
}

/**
 * Has the runner install a fake clock, which callbook then patches the globals onto. The runner insists on faking
 * something, so `turnOn` asks it for `Date`, and the previous `Date` is put straight back.
 */
export function installFakeClock(turnOn: () => void, turnOff: () => void): FakeClock {
  const dateBefore = Date
  turnOn()
  let native: NativeClock | undefined
  try {
    native = installedClock()
    if (!native) throw missingPart('Date.clock')
    checkParts(native)
  } catch (error) {
    turnOff()
    throw error
  }
  globalThis.Date = dateBefore
  // `performance.now` stops where it is, instead of going back to 0.
  setTimes(native, native.now, Math.ceil(realTimers.now()))
  known.ours = native
  return adapt(native, turnOff, true)
}

function adapt(native: NativeClock, turnOff: () => void, isOurs: boolean): FakeClock {
  const time = makeTimeFlow(native)
  let resumeAutoAdvance: (() => void) | undefined
  const clock: FakeClock = {
    isOurs,
    native,
    isInstalled: () => isInstalled(native),
    uninstall: turnOff,
    fakes: (name) => native.methods.includes(name) && !(isOurs && name === 'Date'),
    owns: (handle) => Number(handle) >= FIRST_FAKE_ID,
    isPending(handle) {
      const { timers = {} } = native
      return isMap(timers) ? timers.has(Number(handle)) : Number(handle) in timers
    },
    now: () => native.now,
    elapsed: () => elapsedOn(native),
    lag: isOurs ? 0 : Math.ceil(realTimers.now()) - elapsedOn(native),
    origin: () => time.inOneInstant(() => native.now - native.performance.now()),
    setDate: (date) => native.setSystemTime(date),
    setRate(rate) {
      time.setRate(rate ?? 0)
      if (rate === undefined) {
        resumeAutoAdvance?.()
        resumeAutoAdvance = undefined
      } else resumeAutoAdvance ??= pauseAutoAdvance(native)
    },
    save: () => time.inOneInstant(() => save(native)),
    pending: () =>
      timersOf(native)
        .sort((a, b) => a.callAt - b.callAt)
        .map(({ func, callAt, interval }) => ({
          callback: wrappedCallbacks.get(func) ?? func,
          fire: func,
          due: callAt,
          dueIn: callAt - native.now,
          interval,
        })),
    nextDue: () => (native.jobs?.length ? 0 : Math.max(0, firstCallAt(native) - native.now)),
    fireNext() {
      if (native.jobs?.length) return native.runMicrotasks()
      time.refuseNextStepBack()
      native.next()
    },
    skip: (milliseconds) => void (native.now += milliseconds),
    setTicking: (ticking) => void (native.duringTick = ticking),
  }

  const { uninstall } = native
  native.uninstall = () => {
    let result: unknown
    const run = (): void => {
      const dateNow = Date
      result = uninstall()
      // Uninstalling puts back the `Date` that the runner found, which would undo any stub or restore of `Date`
      // since.
      if (isOurs) globalThis.Date = dateNow
    }
    if (clock.aroundUninstall) clock.aroundUninstall(run)
    else run()
    return result
  }
  known.adapters.set(native, clock)
  return clock
}

/** Stops what `advanceTimers` or `shouldAdvanceTime` has started, and gives the way to start it again. */
function pauseAutoAdvance(native: NativeClock): () => void {
  const { tickMode, attachedInterval } = native
  if (tickMode && native.setTickMode) {
    native.setTickMode({ mode: 'manual' })
    return () => native.setTickMode!(tickMode)
  }
  if (attachedInterval === undefined) return () => {}
  realTimers.clearInterval(attachedInterval)
  return () => {
    native.attachedInterval = realTimers.setInterval(() => native.tick(AUTO_ADVANCE_STEP), AUTO_ADVANCE_STEP)
  }
}

function firstCallAt(native: NativeClock): number {
  if (!native.timerHeap)
    return timersOf(native).reduce((first, { callAt }) => (callAt < first ? callAt : first), Infinity)
  checkCount(native)
  return native.timerHeap.peek()?.callAt ?? Infinity
}

function elapsedOn(native: NativeClock): number {
  return Math.round(native.performance.now())
}

/** Assigning `now` moves both the date and the elapsed time; `setSystemTime` moves only the date. */
function setTimes(native: NativeClock, date: number, elapsed: number): void {
  native.now += elapsed - elapsedOn(native)
  native.setSystemTime(date)
}

function save(source: NativeClock): SavedTime {
  const [date, elapsed] = [source.now, elapsedOn(source)]
  // A timer's numbers say when it is due, and which of two that are due together comes first.
  const saved = timersOf(source).map((timer) => ({
    timer,
    callAt: timer.callAt,
    numbers: Object.fromEntries(Object.entries(timer).filter(([, value]) => typeof value === 'number')),
  }))
  return {
    loadInto(clock, passed, rearm) {
      const native = clock.native as NativeClock
      const stillPending = new Set(timersOf(native))
      const { jobs } = native
      const now = date + passed
      native.reset()
      native.jobs = jobs
      setTimes(native, now, elapsed + passed)
      for (const { timer, callAt, numbers } of saved) {
        if (!stillPending.has(timer) && !(rearm && callAt >= now)) continue
        Object.assign(timer, numbers, { callAt: Math.max(callAt, now) })
        if (isMap(native.timers)) native.timers.set(timer.id, timer)
        else native.timers![timer.id] = timer
        native.timerHeap?.push(timer)
      }
      checkCount(native)
    },
  }
}

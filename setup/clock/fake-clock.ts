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
  if (!native || known.adapters.has(native)) return native && known.adapters.get(native)
  checkParts(native)
  return adapt(native, turnOff, false)
}

/** Has the runner make a clock for us. It must fake something, so `turnOn` asks for `Date`, which we put straight back. */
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
      if (rate !== undefined) return void (resumeAutoAdvance ??= pauseAutoAdvance(native))
      resumeAutoAdvance?.()
      resumeAutoAdvance = undefined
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
      // The runner has put back the `Date` that it once replaced, but a double may have come or gone since.
      if (isOurs) globalThis.Date = dateNow
    }
    if (clock.aroundUninstall) clock.aroundUninstall(run)
    else run()
    return result
  }
  known.adapters.set(native, clock)
  return clock
}

interface TimeFlow {
  setRate(rate: number): void
  /** Time stands still while `read` runs, so that two readings agree. */
  inOneInstant<T>(read: () => T): T
  /** The fake clock sets itself to a timer's time before running it. For a late timer, that would be a step back. */
  refuseNextStepBack(): void
}

/** Makes the clock's `now` a live value, so that a flowing clock moves during synchronous code too. */
function makeTimeFlow(native: NativeClock): TimeFlow {
  const { floor } = Math
  let [base, since, rate, forwardOnly] = [native.now, 0, 0, false]
  let held: number | undefined
  const get = (): number => held ?? (rate === 0 ? base : base + floor((realTimers.now() - since) * rate))
  const set = (time: number): void => {
    const isRefused = forwardOnly && time <= get()
    forwardOnly = false
    if (isRefused) return
    base = time
    since = realTimers.now()
  }
  Object.defineProperty(native, 'now', { get, set, enumerable: true, configurable: true })
  return {
    setRate(newRate) {
      set(get())
      rate = newRate
    },
    inOneInstant(read) {
      held = get()
      try {
        return read()
      } finally {
        held = undefined
      }
    },
    refuseNextStepBack: () => void (forwardOnly = true),
  }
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

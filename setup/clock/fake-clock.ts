import type { FakeClock, SavedTime } from '../../src/host/fake-timers'
import { realTimers } from '../../src/host/real-timers'
import { shared } from '../../src/host/shared'
import type { AnyFunction } from '../../src/host/values'

// Both runners fake time with @sinonjs/fake-timers (10 to 15). This is the only file that knows its insides.

interface NativeTimer {
  readonly id: number
  readonly func: AnyFunction
  readonly interval?: number
  callAt: number
  createdAt: number
  order?: number
}

type NativeClock = {
  now: number
  /** What it has replaced. Uninstalling empties it. */
  methods: string[]
  /** A map and a heap since 15.2, and an object before. */
  timers?: Map<number, NativeTimer> | Record<number, NativeTimer>
  timerHeap?: { peek(): NativeTimer | undefined; push(timer: NativeTimer): void }
  /** Faked `nextTick` and `queueMicrotask` callbacks. */
  jobs?: unknown[]
  duringTick?: boolean
  performance: { now(): number }
  tickMode?: object
  setTickMode?(mode: object): void
  attachedInterval?: ReturnType<typeof setInterval>
  next(): void
  tick(milliseconds: number): void
  runMicrotasks(): void
  reset(): void
  setSystemTime(time: number): void
  uninstall(): unknown
}

const FIRST_FAKE_ID = 1e12
const AUTO_ADVANCE_STEP = 20

const adapters = shared('fake-clocks', () => new WeakMap<NativeClock, FakeClock>())

/** The fake clock that is on. `turnOff` and `isOurs` count only the first time that it is found. */
export function findFakeClock(turnOff: () => void, isOurs: boolean): FakeClock | undefined {
  const native = [Date, setTimeout, setInterval, performance]
    .map((global) => (global as { clock?: NativeClock }).clock)
    .find((clock) => clock?.methods?.length)
  if (!native) return undefined
  if (!adapters.has(native)) {
    // `performance.now` stops where it is, instead of going back to 0.
    if (isOurs) setTimes(native, native.now, Math.ceil(realTimers.now()))
    adapters.set(native, adapt(native, turnOff, isOurs))
  }
  return adapters.get(native)
}

function adapt(native: NativeClock, turnOff: () => void, isOurs: boolean): FakeClock {
  const time = makeTimeFlow(native)
  let resumeAutoAdvance: (() => void) | undefined
  const clock: FakeClock = {
    isOurs,
    native,
    isInstalled: () => native.methods.length > 0,
    uninstall: turnOff,
    fakes: (name) => native.methods.includes(name),
    owns: (handle) => Number(handle) >= FIRST_FAKE_ID,
    now: () => native.now,
    elapsed: () => elapsedOn(native),
    setDate: (date) => native.setSystemTime(date),
    setRate(rate) {
      time.setRate(rate ?? 0)
      if (rate !== undefined) return void (resumeAutoAdvance ??= pauseAutoAdvance(native))
      resumeAutoAdvance?.()
      resumeAutoAdvance = undefined
    },
    save: () => save(native),
    pending: () =>
      timersOf(native)
        .sort((a, b) => a.callAt - b.callAt)
        .map(({ func, callAt, interval }) => ({ callback: func, dueIn: callAt - native.now, interval })),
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
    const run = (): void => void (result = uninstall())
    if (clock.aroundUninstall) clock.aroundUninstall(run)
    else run()
    return result
  }
  return clock
}

/** Makes the clock's `now` a live value, so that a flowing clock moves during synchronous code too. */
function makeTimeFlow(native: NativeClock): { setRate(rate: number): void; refuseNextStepBack(): void } {
  const { floor } = Math
  let [base, since, rate, forwardOnly] = [native.now, 0, 0, false]
  const get = (): number => (rate === 0 ? base : base + floor((realTimers.now() - since) * rate))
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
    // The clock sets itself to a timer's time before running it, which for a late timer is in the past.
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

function timersOf({ timers = {} }: NativeClock): NativeTimer[] {
  return 'values' in timers ? [...timers.values()] : Object.values(timers)
}

function firstCallAt(native: NativeClock): number {
  if (native.timerHeap) return native.timerHeap.peek()?.callAt ?? Infinity
  return timersOf(native).reduce((first, { callAt }) => (callAt < first ? callAt : first), Infinity)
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
  const saved = timersOf(source).map((timer) => {
    const { callAt, createdAt, order } = timer
    return { timer, callAt, createdAt, order }
  })
  return {
    loadInto(clock, passed, rearm) {
      const native = clock.native as NativeClock
      const stillPending = new Set(timersOf(native))
      const { jobs } = native
      const now = date + passed
      native.reset()
      native.jobs = jobs
      setTimes(native, now, elapsed + passed)
      for (const { timer, callAt, createdAt, order } of saved) {
        if (!stillPending.has(timer) && !(rearm && callAt >= now)) continue
        Object.assign(timer, { callAt: Math.max(callAt, now), createdAt, order })
        if ('set' in native.timers!) native.timers.set(timer.id, timer)
        else native.timers![timer.id] = timer
        native.timerHeap?.push(timer)
      }
    },
  }
}

import type { FakeClock } from '../host/fake-timers'
import { realTimers } from '../host/real-timers'
import { isObject, type AnyFunction } from '../host/values'
import type { Faking } from './fake-functions'

// What the functions that tell the time, without setting a timer, do on the fake clock.

const NANOSECONDS_PER_SECOND = 1_000_000_000n

export const dateNow: Faking = (fake) => fake.now()

/** `Date` itself. It makes real dates, so they are still what they were once the clock has gone. */
export const date: Faking = (fake, args, _real, newTarget) => {
  const { Date } = realTimers
  if (!newTarget) return new Date(fake.now()).toString()
  return Reflect.construct(Date, args.length > 0 ? args : [fake.now()], newTarget as AnyFunction)
}

function performanceNowOf(fake: FakeClock): number {
  return (fake.native.performance as Performance).now()
}

export const performanceNow: Faking = performanceNowOf

export const timeOrigin: Faking = (fake) => fake.origin()

/** `performance.mark` */
export const mark: Faking = (fake, args, real) => {
  const [name, options] = args
  const isValid = args.length > 0 && (options === undefined || options === null || isObject(options))
  if (!isValid || options?.startTime !== undefined) return real(...args)
  return real(name, { ...options, startTime: performanceNowOf(fake) })
}

/** `performance.measure`, which ends at the present unless its arguments say otherwise. */
export const measure: Faking = (fake, args, real) => {
  const [name, from, endMark] = args
  const { start, end, duration, detail }: PerformanceMeasureOptions = isObject(from)
    ? from
    : { start: typeof from === 'string' ? from : undefined }
  const hasEnd = endMark !== undefined || end !== undefined || (start !== undefined && duration !== undefined)
  return hasEnd || args.length === 0
    ? real(...args)
    : real(name, { start, detail, end: performanceNowOf(fake) })
}

/** `process.uptime`. Like `hrtime`, it goes on from where the real one was, so that it never seems to run backwards. */
export const uptime: Faking = (fake) => (realTimers.lead.uptime + fake.lag + performanceNowOf(fake)) / 1000

function nanoseconds(fake: FakeClock): bigint {
  const elapsed = performanceNowOf(fake)
  const whole = Math.floor(elapsed)
  return (
    BigInt(realTimers.lead.hrtime + fake.lag + whole) * 1_000_000n +
    BigInt(Math.round((elapsed - whole) * 1e6))
  )
}

export const hrtimeBigint: Faking = nanoseconds

export const hrtime: Faking = (fake, [since], real) => {
  // Called only for its error, if the argument is no pair.
  if (since !== undefined) real(since)
  const [seconds, rest] = (since ?? [0, 0]) as [number, number]
  const total = nanoseconds(fake) - BigInt(seconds) * NANOSECONDS_PER_SECOND - BigInt(rest)
  return [Number(total / NANOSECONDS_PER_SECOND), Number(total % NANOSECONDS_PER_SECOND)]
}

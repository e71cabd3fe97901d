import { builtin } from '../host/builtin'
import * as counters from './counters'
import { abortAfter, clearing, setting, sleep, ticks, type Faking } from './fake-functions'

/** A function that tells the time or sets a timer, and what it does on the fake clock. */
export interface Source {
  readonly target: object | undefined
  readonly key: string
  readonly faking: Faking
  /** What messages call it, where the key alone does not say. */
  readonly name?: string
  /** Its name among those that the user may have had the runner fake already. */
  readonly runnerName?: string
  /** It follows the clock under `{ timers: false }` too. */
  readonly isDate?: boolean
  /** The function is the property's getter. */
  readonly isGetter?: boolean
  /** A property of the function that is a source too, as `now` is of `Date`. */
  readonly member?: Pick<Source, 'key' | 'faking' | 'isDate'>
}

export const TIMER_SETTERS = ['setTimeout', 'setInterval', 'requestAnimationFrame', 'requestIdleCallback']
const TIMER_CLEARERS = ['clearTimeout', 'clearInterval', 'cancelAnimationFrame', 'cancelIdleCallback']

/** All that follows the clock. Some of it does not exist in a browser, or in Node. */
export function sources(): Source[] {
  const { performance, process, AbortSignal } = globalThis
  const promises = builtin<{ scheduler: object }>('node:timers/promises')
  const global = (key: string, faking: Faking): Source => ({
    target: globalThis,
    key,
    faking,
    runnerName: key,
  })
  return [
    {
      ...global('Date', counters.date),
      isDate: true,
      member: { key: 'now', faking: counters.dateNow, isDate: true },
    },
    ...TIMER_SETTERS.map((key) => global(key, setting(key))),
    ...TIMER_CLEARERS.map((key) => global(key, clearing(key))),
    {
      target: performance,
      key: 'now',
      name: 'performance.now',
      faking: counters.performanceNow,
      runnerName: 'performance',
    },
    { target: performance, key: 'mark', faking: counters.mark, runnerName: 'performance' },
    { target: performance, key: 'measure', faking: counters.measure, runnerName: 'performance' },
    { target: performance, key: 'timeOrigin', faking: counters.timeOrigin, isGetter: true },
    { target: process, key: 'uptime', faking: counters.uptime },
    {
      target: process,
      key: 'hrtime',
      faking: counters.hrtime,
      runnerName: 'hrtime',
      member: { key: 'bigint', faking: counters.hrtimeBigint },
    },
    { target: AbortSignal, key: 'timeout', faking: abortAfter },
    // `promisify(setTimeout)` gives this function too.
    { target: promises, key: 'setTimeout', faking: sleep },
    { target: promises, key: 'setInterval', faking: ticks },
    {
      target: promises?.scheduler,
      key: 'wait',
      faking: (fake, [delay, options], real) =>
        sleep(fake, [delay, undefined, options], () => real(delay, options)),
    },
  ]
}

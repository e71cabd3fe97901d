// Not imported, so that these tests run in a browser too.
const timersPromises = globalThis.process?.getBuiltinModule?.('node:timers/promises')

export const START = Date.UTC(2030, 0, 15, 9)

export const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds))

const realSetTimeout = setTimeout
export const realSleep = (milliseconds: number) =>
  new Promise((resolve) => realSetTimeout(resolve, milliseconds))

/** Everything that the clock replaces, to compare before and after. */
export function timeFunctions() {
  return {
    Date,
    dateNow: Date.now,
    setTimeout,
    clearTimeout,
    setInterval,
    clearInterval,
    now: performance.now,
    ownsNow: Object.hasOwn(performance, 'now'),
    hrtime: globalThis.process?.hrtime,
    hrtimeBigint: globalThis.process?.hrtime?.bigint,
    uptime: globalThis.process?.uptime,
    mark: performance.mark,
    measure: performance.measure,
    timeOrigin: performance.timeOrigin,
    abortAfter: AbortSignal.timeout,
    sleep: timersPromises?.setTimeout,
    ticks: timersPromises?.setInterval,
    wait: timersPromises?.scheduler.wait,
  }
}

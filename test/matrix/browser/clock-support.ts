// Stands in for test/suite/clock/support.ts.
export const START = Date.UTC(2030, 0, 15, 9)

export const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds))

const realSetTimeout = setTimeout
export const realSleep = (milliseconds: number) =>
  new Promise((resolve) => realSetTimeout(resolve, milliseconds))

export function timeFunctions() {
  const { now } = performance
  return { Date, setTimeout, clearTimeout, setInterval, clearInterval, now, abortAfter: AbortSignal.timeout }
}

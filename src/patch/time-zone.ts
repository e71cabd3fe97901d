import { builtin } from '../host/builtin'
import { misuse } from '../report/errors'

// Node changes its time zone when TZ is written to the main thread's own process.env, and in no other case.

const zoneAtLoad = globalThis.process?.env?.TZ

/** The real `process.env`. The one that a test sees under Jest is a copy. */
export function realEnvironment(): object | undefined {
  return builtin<{ runInThisContext(code: string): NodeJS.Process }>('node:vm')?.runInThisContext('process')
    .env
}

/** Throws unless the zone is now the one that `TZ` was set to. */
export function checkTimeZone(where: string, zone: string | undefined): void {
  const isWorker = builtin<{ isMainThread: boolean }>('node:worker_threads')?.isMainThread === false
  const [wanted, actual] = [zone === undefined ? undefined : formatIn(zone), formatIn(undefined)!]
  if (wanted ? agree(wanted, actual, isWorker) : !isWorker || zone === zoneAtLoad) return
  const why = isWorker
    ? 'a worker thread keeps the zone that its process started in.\n' +
      "Run this file in a process (pool: 'forks' in Vitest, no workerThreads in Jest), or set TZ in the command that starts the tests."
    : 'Node did not follow TZ.\n' +
      "Spell the zone as the IANA database does, such as 'Asia/Kolkata', and do not assign a copy to process.env."
  throw misuse(
    `${where} cannot change the time zone from ${nameOf(actual)} to ${zone ?? "the system's"}: ${why}`,
  )
}

/** `TZ` also takes POSIX rules, which `Intl` does not know. */
function formatIn(timeZone: string | undefined): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone, dateStyle: 'short', timeStyle: 'short' })
  } catch {
    return undefined
  }
}

const nameOf = (format: Intl.DateTimeFormat): string => format.resolvedOptions().timeZone

// A winter and a summer in 1970 and in 2020.
const INSTANTS = [0, 1.6e10, 1.579e12, 1.595e12]

/** Node may know a zone that it has switched to by another of its names. */
function agree(a: Intl.DateTimeFormat, b: Intl.DateTimeFormat, byNameOnly: boolean): boolean {
  return (
    nameOf(a) === nameOf(b) || (!byNameOnly && INSTANTS.every((time) => a.format(time) === b.format(time)))
  )
}

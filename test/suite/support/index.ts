import { stripVTControlCharacters } from 'node:util'
import { scope } from 'callbook'

declare const vi: typeof jest

export const isJest = typeof jest !== 'undefined'

/** `jest` or `vi`. */
export const runner = isJest ? jest : vi

/** An error's message without colours. */
export function textOf(error: unknown): string {
  return stripVTControlCharacters((error as Error).message)
}

/** A message with each `file:line` replaced, so that a whole message can be compared. */
export function withoutPlaces(message: string): string {
  return message.replace(/\s+\S+\.[cm]?[jt]s:\d+/g, ' <place>')
}

/** What `fn` throws when it runs in a scope of its own, the scope's own verdict included. */
export function errorOf(fn: () => unknown): Error & { actual?: unknown; expected?: unknown } {
  try {
    scope(fn)
  } catch (error) {
    return error as Error
  }
  throw new Error('Expected it to fail, but it passed.')
}

export function failureOf(fn: () => unknown): string {
  return textOf(errorOf(fn))
}

export async function asyncFailureOf(fn: () => Promise<unknown>): Promise<string> {
  try {
    await scope(fn)
  } catch (error) {
    return textOf(error)
  }
  throw new Error('Expected it to fail, but it passed.')
}

/** Runs `fn` as code under test that catches everything would. */
export function swallow(fn: () => unknown): void {
  try {
    fn()
  } catch {
    // Swallowed on purpose.
  }
}

/** The `file:line` of the line that calls this, or of one `offset` lines further on. */
export function lineOf(offset = 0): string {
  const [, file, line] = /([^/\\]+):(\d+):\d+\)?$/.exec(new Error().stack!.split('\n')[2]!)!
  return `${file}:${Number(line) + offset}`
}

/** Lets every pending promise callback run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve))
}

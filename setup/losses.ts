import { host } from '../src/host/host'
import { misuse, warn } from '../src/report/errors'
import { onEnd, type Scope } from '../src/scope/scope'

/** Where an adapter notes that a private part of the runner is not as we know it. */
export interface Losses {
  /** Tests are still verified and restored. */
  warn(part: string, consequence: string): void
  /** A test may have passed wrongly, so the file fails. */
  fail(part: string, consequence: string): void
}

export function lossMessage(runner: string, part: string, consequence: string): string {
  return (
    `This version of ${runner} does not have ${part} as callbook knows it, so ${consequence}.\n` +
    `Update callbook, or use a version of ${runner} that it supports.`
  )
}

/**
 * Reports losses at the very end of the file, when no stub of `console.warn` is left to swallow them. For that, it
 * must be called before anything is declared in the file. A file that does not use callbook is told nothing.
 */
export function trackLosses(runner: string, file: Scope): Losses {
  const warnings = new Set<string>()
  const errors = new Set<string>()
  onEnd(file, ({ canWait }) => {
    // A file that is abandoned has no reporter any more.
    if (!canWait || !isInUse()) return
    warnings.forEach(warn)
    if (errors.size > 0) throw misuse([...errors].join('\n\n'))
  })
  return {
    warn: (part, consequence) => void warnings.add(lossMessage(runner, part, consequence)),
    fail: (part, consequence) => void errors.add(lossMessage(runner, part, consequence)),
  }
}

export function isInUse(): boolean {
  return Boolean(host.isImported || host.hasDeclared)
}

import { builtin } from '../host/builtin'
import { host } from '../host/host'
import type { Identity } from './scope'

// Taken at load, since a test may stub it.
const readFile = builtin<{ readFileSync(path: string, encoding: 'utf8'): string }>('node:fs')?.readFileSync

let known: { file: string; hasMatchers: boolean } | undefined

/**
 * Whether a test of this file needs to know where the runner's call counter stands as it begins, to tell its own calls
 * to native mocks from earlier ones. Asking moves the counter on, which a file that does not use us must not notice.
 */
export function needsCounter(identity: Identity | undefined): boolean {
  if (host.isImported) return true
  const file = identity?.file ?? ''
  if (known?.file !== file)
    known = { file, hasMatchers: /toHaveBeenCalled(InOrder|WithSequence)\b/.test(sourceOf(file)) }
  return known.hasMatchers
}

function sourceOf(file: string): string {
  try {
    return readFile?.(file, 'utf8') ?? ''
  } catch {
    return ''
  }
}

import { host, nextOrder } from '../host/host'
import { warn } from '../report/errors'
import { here, locate } from '../report/site'
import { at } from '../report/text'
import { onPhase, testOf } from '../scope/phase'
import type { Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import type { CallRecord } from './record'

// The runner's `clearAllMocks` and its siblings do not reach our doubles. In a hook that is harmless, since each test
// starts with no calls anyway. In a test's body, the test most likely expects them to.

/** `startedAt` is the runner's call counter at the start of the test's body. A clearing before that came from a hook. */
const BODY = new ScopeKey('test-body', () => ({ startedAt: 0, hasWarned: false }))

/** Call it before a scope's first call is recorded. */
export function watchForClearing(scope: Scope): void {
  const test = testOf(scope)
  if (test?.phase !== 'before') return
  onPhase(test, (phase) => {
    if (phase === 'body') BODY.own(test).startedAt = nextOrder()
  })
}

/** `oldest` is the first of the calls that are being read. */
export function warnIfCleared(scope: Scope, oldest: CallRecord): void {
  const test = testOf(scope)
  if (test?.phase !== 'body' || !host.runner) return
  const body = BODY.own(test)
  if (body.hasWarned || host.runner.clearedAfter() < Math.max(oldest.order, body.startedAt)) return
  body.hasWarned = true
  const name = oldest.label.name()
  warn(
    `${name} still has the calls from before this test's clearAllMocks(), resetAllMocks() or restoreAllMocks(), which do not reach callbook's doubles.\n` +
      `It was read${at(locate(here(8)))}. To forget its calls, use ${name}.mockClear().`,
  )
}

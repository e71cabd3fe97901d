import { inside } from '../../host/activity'
import { messageOf, misuse } from '../../report/errors'
import { onEnd, type Ending, type Scope } from '../../scope/scope'
import { realTimers } from '../../host/real-timers'
import type { Tap, WireRequest } from '../network/wire'
import { shortPath } from './file'
import type { ResolvedOptions } from './options'
import { tapInto, type Recording } from './recording'
import { write } from './save'
import type { Redaction } from './secrets/redaction'

/** How long the end of a scope waits for responses under way. It is less than the runners' hook timeout. */
const PATIENCE_MS = 3000

export interface Recorder {
  /** `test` is set when the cassette is shared by several. */
  record(request: WireRequest, test?: { scope: Scope; name: string }): Tap
  /** Keeps the scope from ending until the result is called. */
  expect(): () => void
  finish(ending: Ending): void | Promise<void>
}

export function recorderOf(path: string, mode: ResolvedOptions['mode'], redaction: Redaction): Recorder {
  const recordings: Recording[] = []
  const tests = new WeakSet<Scope>()
  let underWay = 0
  let onIdle: (() => void) | undefined
  /** A test that made one of the requests has failed, so nothing is written. */
  let isSpoilt = false

  const save = (): void => {
    try {
      inside(save, () => write(path, recordings, mode, redaction))
    } catch (error) {
      throw misuse(`The cassette ${shortPath(path)} was not written: ${messageOf(error)}.`)
    }
  }

  const expect = (): (() => void) => {
    underWay++
    return () => {
      if (--underWay === 0) onIdle?.()
    }
  }

  return {
    expect,
    record(request, test) {
      if (test && !tests.has(test.scope)) {
        tests.add(test.scope)
        onEnd(test.scope, ({ failed }) => void (isSpoilt ||= failed))
      }
      // Not `Date.now`, which the test may have frozen.
      const startedAt = new Date(realTimers.epoch()).toISOString()
      const recording: Recording = { request, startedAt, test: test?.name, chunks: [] }
      recordings.push(recording)
      return tapInto(recording, expect())
    },

    finish({ failed, canWait }) {
      if (failed || isSpoilt) return
      if (underWay === 0) return save()
      // A scope that cannot wait reports an error when it is given a promise.
      if (!canWait) return Promise.resolve()
      return new Promise<void>((resolve) => {
        const timer = realTimers.setTimeout(resolve, PATIENCE_MS)
        onIdle = () => {
          realTimers.clearTimeout(timer)
          resolve()
        }
      }).then(save)
    },
  }
}

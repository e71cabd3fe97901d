import { inside } from '../../host/activity'
import { messageOf, misuse } from '../../report/errors'
import { onEnd, type Ending, type Scope } from '../../scope/scope'
import { realTimers } from '../../host/real-timers'
import { builtin } from '../network/realm'
import type { Tap, WireRequest } from '../network/wire'
import { toEntries } from './entry'
import { readHar, shortPath, writeHar } from './file'
import { harOf, type Har, type HarEntry } from './har'
import { keepingOtherTests, keepingUnchanged, withoutSecrets } from './merge'
import type { ResolvedOptions } from './options'
import { tapInto, type Recording } from './recording'
import { secretsOf } from './secrets'

const { performance } = builtin('node:perf_hooks')

/** How long the end of a scope waits for responses under way. It is less than the runners' hook timeout. */
const PATIENCE_MS = 3000

export interface Recorder {
  /** `test` is set when the cassette is shared by several. */
  record(request: WireRequest, test?: { scope: Scope; name: string }): Tap
  /** Keeps the scope from ending until the result is called. */
  expect(): () => void
  finish(ending: Ending): void | Promise<void>
}

export function recorderOf(path: string, options: ResolvedOptions): Recorder {
  const recordings: Recording[] = []
  const tests = new WeakSet<Scope>()
  let underWay = 0
  let onIdle: (() => void) | undefined
  let isSpoilt = false

  const save = (): void => {
    try {
      inside(save, () => write(path, recordings, options))
    } catch (error) {
      throw misuse(`The cassette ${shortPath(path)} was not written: ${messageOf(error)}.`)
    }
  }

  const expect = (): (() => void) => {
    underWay++
    return () => void (--underWay === 0 && onIdle?.())
  }

  return {
    expect,
    record(request, test) {
      if (test && !tests.has(test.scope)) {
        tests.add(test.scope)
        onEnd(test.scope, ({ failed }) => void (isSpoilt ||= failed))
      }
      // Not `Date.now`, which the test may have frozen.
      const startedAt = new Date(performance.timeOrigin + performance.now()).toISOString()
      const recording: Recording = { request, startedAt, test: test?.name, chunks: [] }
      recordings.push(recording)
      return tapInto(recording, expect())
    },

    finish({ failed, canWait }) {
      if (failed || isSpoilt) return
      if (underWay === 0) return save()
      // The scope reports that it could not wait.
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

/** The file is read again, since another worker may have written it meanwhile. */
function write(path: string, recordings: Recording[], { mode, secrets }: ResolvedOptions): void {
  const entries = toEntries(recordings, secrets)
  const entriesOf = (har: Har | undefined): HarEntry[] =>
    withoutSecrets(har?.log.entries ?? [], secretsOf(secrets))
  if (mode === 'record') {
    const old = entriesOf(readIfSound(path))
    const all = keepingOtherTests(keepingUnchanged(entries, old), old)
    if (all.length || old.length) writeHar(path, harOf(all))
  } else if (entries.length) {
    const old = readHar(path)
    if (!old || mode === 'append') writeHar(path, harOf([...entriesOf(old), ...entries], old))
  }
}

function readIfSound(path: string): Har | undefined {
  try {
    return readHar(path)
  } catch {
    return undefined
  }
}

import { isObject } from '../../host/values'
import { messageOf } from '../../report/errors'
import { headerValue, type ResponseHead, type Tap, type WireRequest } from '../network/wire'
import type { Failure } from './har'

/** One real exchange, filled in as it happens. */
export interface Recording {
  readonly request: WireRequest
  readonly startedAt: string
  readonly test: string | undefined
  head?: ResponseHead
  readonly chunks: Buffer[]
  /** Absent while it is under way. */
  end?: 'complete' | 'abandoned' | Failure
}

export function tapInto(recording: Recording, onEnd: () => void): Tap {
  const end = (how: Recording['end']): void => {
    if (recording.end) return
    recording.end = how
    onEnd()
  }
  return {
    head: (head) => void (recording.head = head),
    data: (chunk) => void (recording.end ?? recording.chunks.push(Buffer.from(chunk))),
    complete: () => end('complete'),
    fail: (error) => end(toFailure(error)),
    abandon: () => end(hasAllThatMatters(recording) ? 'complete' : 'abandoned'),
  }
}

/** Clients drop a redirect as soon as they have its headers. */
function hasAllThatMatters({ head }: Recording): boolean {
  return (
    !!head && head.status >= 300 && head.status < 400 && headerValue(head.headers, 'location') !== undefined
  )
}

function toFailure(error: unknown): Failure {
  const { code, errno, syscall } = (isObject(error) ? error : {}) as Partial<Failure>
  return { message: messageOf(error), code, errno, syscall }
}

import { isObject } from '../../host/values'
import { messageOf } from '../../report/errors'
import {
  headerValue,
  type HeaderList,
  type NetworkError,
  type ResponseHead,
  type Tap,
  type WireRequest,
} from '../network/wire'

/** One real exchange, filled in as it happens. */
export interface Recording {
  readonly request: WireRequest
  readonly startedAt: string
  readonly test: string | undefined
  head?: ResponseHead
  readonly chunks: Buffer[]
  trailers?: HeaderList
  /** Absent while it is under way. */
  end?: 'complete' | 'abandoned' | NetworkError
}

export function tapInto(recording: Recording, onEnd: () => void): Tap {
  const end = (how: Recording['end']): void => {
    if (recording.end) return
    recording.end = how
    onEnd()
  }
  return {
    head: (head) => void (recording.head = head),
    data(chunk) {
      if (!recording.end) recording.chunks.push(Buffer.from(chunk))
    },
    complete(trailers) {
      if (!recording.end) recording.trailers = trailers
      end('complete')
    },
    fail: (error) => end(toFailure(error)),
    abandon: () => end(isRedirect(recording) ? 'complete' : 'abandoned'),
  }
}

/** Clients drop a redirect as soon as they have its headers, so one that is abandoned is complete all the same. */
function isRedirect({ head }: Recording): boolean {
  return (
    !!head && head.status >= 300 && head.status < 400 && headerValue(head.headers, 'location') !== undefined
  )
}

function toFailure(error: unknown): NetworkError {
  const { name, code, errno, syscall } = (isObject(error) ? error : {}) as Partial<NetworkError>
  return { name: name === 'Error' ? undefined : name, message: messageOf(error), code, errno, syscall }
}

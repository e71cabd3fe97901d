// A request that is being recorded or passed on may go to a host that is not allowed. The backstop sees it again on its
// way out, or the tunnel that its proxy agent opens for it, and must let those through.
import { authorityOf, type RequestLine, type Tap } from './wire'

const underWay = new Set<RequestLine>()

/** Permits a request until the tap that this gives is told of its end. That tap passes everything on to `tap`. */
export function permit({ method, url }: RequestLine, tap?: Tap): Tap {
  const line = { method, url }
  underWay.add(line)
  return {
    head(head) {
      // Its tunnel is open by now, and a response may go on for ever.
      if (head.status < 300) underWay.delete(line)
      tap?.head(head)
    },
    data: (chunk) => tap?.data(chunk),
    complete(trailers) {
      underWay.delete(line)
      tap?.complete(trailers)
    },
    fail(error) {
      underWay.delete(line)
      tap?.fail(error)
    },
    abandon() {
      underWay.delete(line)
      tap?.abandon()
    },
  }
}

/** A request that never ends must not leave the way open for later tests. */
export function revokePermits(): void {
  underWay.clear()
}

export function isPermitted({ method, url }: RequestLine): boolean {
  return [...underWay].some((line) =>
    method === 'CONNECT'
      ? authorityOf(line.url) === authorityOf(url)
      : line.method === method && line.url.href === url.href,
  )
}

// Plays the part of a connection for a request of undici that is held.
import { isThenable } from '../../../host/values'
import type { Held } from '../gate'
import { permit } from '../permits'
import { delivering } from '../transit'
import type { RequestLine } from '../wire'
import { contentOf, withContent, type DispatchOptions } from './body'
import { abortError, receiverFor, type DispatchHandler } from './handler'
import { tapped } from './tapped'

export type Dispatch = (options: DispatchOptions, handler: DispatchHandler) => boolean

interface Exchange {
  line: RequestLine
  options: DispatchOptions
  handler: DispatchHandler
  /** Sends it for real. */
  send: Dispatch
}

export async function serve({ line, options, handler, send }: Exchange, held: Held): Promise<void> {
  const client = receiverFor(handler)
  const gaveUp = new AbortController()
  let isOver = false
  const fail = (error: unknown): void => {
    held.cancel()
    gaveUp.abort(error)
    if (isOver) return
    isOver = true
    delivering()
    client.fail(error)
  }

  // A handler may throw from its last call, as undici's retries do, and must then be told of the error.
  const finish = (lastCall: () => unknown): void => {
    isOver = true
    try {
      lastCall()
    } catch (error) {
      client.fail(error)
    }
  }
  const left = new Promise((resolve) => gaveUp.signal.addEventListener('abort', resolve))
  const isStillWanted = async (): Promise<boolean> => {
    const paused = client.ready()
    if (paused) await Promise.race([paused, left])
    delivering()
    return !isOver
  }

  try {
    client.start((reason) => fail(reason ?? abortError()))
    const reading = contentOf(options)
    const content = isThenable(reading) ? await reading : reading
    if (isOver) return
    const verdict = await held.decide({
      ...line,
      headers: content.headers,
      body: content.body,
      signal: gaveUp.signal,
    })

    if (verdict.kind === 'fail') fail(verdict.error)
    else if (verdict.kind === 'forward') {
      if (isOver) return verdict.tap?.abandon()
      const watch = {
        tap: permit(line, verdict.tap),
        readsAhead: Boolean(verdict.tap),
        signal: gaveUp.signal,
      }
      // From here the real dispatcher reports to the handler, an abort included.
      finish(() => send(withContent(options, content), tapped(handler, watch)))
    } else if (verdict.kind === 'respond' && !isOver) {
      const { body, trailers = [] } = verdict.response
      delivering()
      client.head(verdict.response)
      for await (const chunk of body) {
        if (!(await isStillWanted())) return
        if (chunk.length) client.data(Buffer.from(chunk))
      }
      if (await isStillWanted()) finish(() => client.complete(trailers))
    }
  } catch (error) {
    fail(error)
  }
}

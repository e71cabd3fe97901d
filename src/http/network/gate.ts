// What the code that catches requests asks of the router.
import type { HeaderList, RequestLine, SentRequest, Verdict, WireRequest } from './wire'

/** A request that is kept from the network until it has been decided. */
export interface Held {
  /** Called once its body has arrived. A rejection reaches the client as a network error. */
  decide(request: WireRequest): Promise<Verdict>
  /** The client has given up. It does nothing after `decide`. */
  cancel(): void
}

/** Sees a request that passes, before each piece of it is sent. An error stops the request. */
export type Screen = (headers: HeaderList, piece: Buffer) => Error | undefined

export interface Gate {
  /** Asked as each request starts. `undefined` lets it pass. */
  hold(line: RequestLine): Held | undefined
  /** Asked for a request that passes. `undefined` if nobody needs to see it. */
  screen(line: RequestLine): Screen | undefined
  /**
   * Asked for a request that was seen too late to answer it. An error stops the request, and `undefined` lets it
   * pass.
   */
  backstop(request: SentRequest): Error | undefined
}

import { entryMethods, inside } from '../../host/activity'
import { createDouble } from '../../doubles/create'
import { behaviourIn, type DoubleCore } from '../../doubles/behaviour'
import type { AnswerOptions, Answers, Double, Expectation } from '../../doubles/types'
import { watchStub } from '../../doubles/unused'
import { anyArgs } from '../../arguments/matchers'
import type { ArgumentPattern, Signature } from '../../arguments/types'
import { ledgerOf } from '../../ledger/ledger'
import { failure, misuse } from '../../report/errors'
import { ANYTHING, checkOptions, MILLISECONDS, wholeNumber } from '../../report/options'
import { print, withoutSecrets } from '../../report/print'
import { exclusiveScope } from '../../scope/current'
import type { AnyFunction } from '../../host/values'
import { requestPattern, type RequestConditions } from './pattern'
import { flawOf, toResponse, type Draft, type Reply, type ReplyHeaders } from './reply'
import type { StubbedRequest } from './request'
import { hiddenIn } from '../hiding'
import { ownRules } from '../router'
import type { Passage } from '../rules'
import { bytesOf, type Verdict } from '../network/wire'

export interface ReplyOptions extends AnswerOptions {
  headers?: ReplyHeaders
}

interface Replies {
  /**
   * Answers with this status. A string or bytes are sent as they are, a stream piece by piece, and anything else as JSON.
   *
   * @example user.replies(429, { error: 'slow down' }, { times: 1, headers: { 'retry-after': 2 } })
   */
  replies(status: number, body?: unknown, options?: ReplyOptions): this
}

type Outcome = Reply | Response | Promise<Reply | Response>
type Exchange<Body> = Signature<[request: StubbedRequest<Body>], Outcome>

export interface RequestRule<Body = unknown> extends Answers<Exchange<Body>>, Replies {
  /** Answers for some of the stub's requests. @example user.when(partial({ params: { id: '7' } })).replies(404) */
  when(...request: ArgumentPattern<[StubbedRequest<Body>]>): RequestRule<Body>
}

export interface RequestExpectation<Body = unknown> extends Expectation<Exchange<Body>>, Replies {}

interface RequestMethods<Body> extends Replies, Pick<RequestRule<Body>, 'when'> {
  /** A request that must be made; without an argument, any that matches the stub. @example pay.expects().replies(201) */
  expects(...request: [] | ArgumentPattern<[StubbedRequest<Body>]>): RequestExpectation<Body>
}

/** An ordinary double that is called with each matching request. */
export type RequestStub<Body = unknown> = RequestMethods<Body> &
  Double<(request: StubbedRequest<Body>) => Outcome>

/** What `callsThrough` gives. */
const PASSED_ON = Symbol.for('passed on')

/**
 * Answers matching requests from `fetch` and `node:http(s)` until the scope ends, and blocks others that would leave
 * this machine.
 *
 * @example
 * const user = stubRequest('GET', `${api}/users/:id`, { query: { full: '1' } })
 *   .replies(429, { error: 'slow down' }, { times: 1 })
 *   .replies(200, { name: 'Kim' })
 */
export function stubRequest<Body = unknown>(
  method: string,
  url: string | URL | RegExp,
  conditions?: RequestConditions,
): RequestStub<Body> {
  return inside(stubRequest, () => {
    const pattern = requestPattern(method, url, conditions)
    const scope = exclusiveScope('stubRequest()')
    const rules = ownRules(scope)
    const double = createDouble({
      scope,
      name: () => withoutSecrets(pattern.name),
      fallback: 'strict',
      real: () => () => PASSED_ON,
      usualAnswer: 'replies',
      signalOf: ([request]) => (request as { signal?: AbortSignal } | undefined)?.signal,
    })
    watchStub(scope, double)
    rules.routes = [
      {
        pattern,
        isLive: (current) => !behaviourIn(current, double)!.restored,
        forbids: (current) => behaviourIn(current, double)!.expectations.some(({ max }) => max === 0),
        answer: (request, passage) => answer(double, request, passage),
      },
      ...rules.routes,
    ]
    return withReplies(double.fn) as RequestStub<Body>
  })
}

const REPLY_OPTIONS = {
  headers: ANYTHING,
  times: wholeNumber(1),
  onCall: wholeNumber(1),
  delay: MILLISECONDS,
}

/** Gives `replies` to a double, a rule or an expectation, and to the rules and expectations that it goes on to make. */
function withReplies(target: object): object {
  const own = target as Record<string, AnyFunction>
  const { when, expects } = own
  const methods = entryMethods({
    replies(status: number, body?: unknown, options?: ReplyOptions) {
      checkOptions('replies()', options, REPLY_OPTIONS)
      const { headers, ...answerOptions } = options ?? {}
      const reply = { status, ...(body !== undefined && { body }), ...(headers !== undefined && { headers }) }
      const flaw = flawOf(reply)
      if (flaw) throw misuse(`replies(): ${flaw}.`)
      return own.resolves!(reply, answerOptions)
    },
    when: (...request: unknown[]) => withReplies(when!.apply(target, request)),
    expects: (...request: unknown[]) =>
      withReplies(expects!.apply(target, request.length ? request : [anyArgs])),
  })
  for (const [name, value] of Object.entries(methods)) {
    if (name === 'replies' || name in target)
      Object.defineProperty(target, name, { value, configurable: true, writable: true })
  }
  return target
}

async function answer(double: DoubleCore, request: StubbedRequest, passage: Passage): Promise<Verdict> {
  // Not enumerable, so that the request stays plain data. It is how `hangs` learns that the client has given up.
  Object.defineProperty(request, 'signal', { value: passage.signal })
  const outcome: unknown = await call(double, request, passage)

  return inside(answer, () => {
    if (outcome === PASSED_ON) return passage.passOn()
    const response =
      outcome === undefined
        ? 'it has none. Give it one with .replies(…)'
        : toResponse(outcome, request.method, passage.hide)
    if (typeof response !== 'string') {
      return { kind: 'respond', response: { ...response, body: piecesOf(response, double, passage) } }
    }
    return passage.refuse({
      message: `The stub ${double.name()} got a request, but gave no usable answer: ${response}.`,
    })
  })
}

/** A stream is read only for as long as its test lasts. */
async function* piecesOf(
  { body }: Draft,
  double: DoubleCore,
  { scope, refuse, hide }: Passage,
): AsyncGenerator<Uint8Array> {
  let isCutOff = false
  for await (const piece of body) {
    isCutOff = scope.run.closed
    if (isCutOff) break
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : bytesOf(piece)
    if (!bytes) {
      throw refuse({
        message: `The stream of ${double.name()} must give strings or bytes, but it gave ${print(hiddenIn(piece, hide))}.`,
      }).error
    }
    yield bytes
  }
  // The test is over. Ending the stream, or failing it, would wake the code that reads it in the middle of another
  // test.
  if (isCutOff) await new Promise(() => {})
}

/** The call is made from the network layer, so its record, and a violation, are given the place of the request. */
function call(double: DoubleCore, request: StubbedRequest, { scope, site }: Passage): unknown {
  const known = scope.violations.length
  const { calls } = ledgerOf(scope)
  const position = calls.length
  try {
    return double.fn(request)
  } finally {
    Object.assign(calls[position] ?? {}, { site })
    const refusal = scope.violations[known]
    if (refusal && refusal === calls[position]?.value) refusal.stack = failure(refusal, site).stack
  }
}

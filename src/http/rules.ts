// What a scope has declared about requests, and what the router needs of a stub or a cassette.

import type { Report } from '../report/errors'
import type { Site } from '../report/site'
import type { Scope } from '../scope/scope'
import type { Hide } from './hiding'
import type { RequestHead, SentRequest, Verdict, WireRequest } from './network/wire'
import type { RequestPattern } from './stubs/pattern'
import type { StubbedRequest } from './stubs/request'

export interface Refusal {
  kind: 'fail'
  error: Error
}

/** One request on its way, and how to refuse it. */
export interface Passage {
  readonly scope: Scope
  readonly site: Site
  readonly signal: AbortSignal
  refuse(report: Report): Refusal
  readonly hide: Hide
  /** Treats it as a request that has no stub. */
  passOn(): Verdict
}

export interface Route {
  readonly pattern: RequestPattern
  /** False once the stub has been restored. */
  isLive(scope: Scope): boolean
  /** Whether it has an expectation that allows no request. */
  forbids(scope: Scope): boolean
  answer(request: StubbedRequest, passage: Passage): Promise<Verdict>
}

export interface Cassette {
  readonly loopback: boolean
  readonly hide: Hide
  /** Told of every request in its scope or one inside it, whoever takes it, before that is decided. */
  notice(request: RequestHead): void
  /**
   * Why a request that is about to go to a real server must not, if it must not. Every open cassette is asked.
   * A request that is passed on as a stream is asked about again with each piece of its body.
   */
  objection(request: SentRequest): string | undefined
  /** Takes the place of `objection` for a server on this machine that is not being recorded. It can only warn. */
  caution(request: SentRequest): void
  /** A request has started. Call the result once it has been put to `answer`, or has gone elsewhere. */
  expect(): (() => void) | undefined
  /** A string is the reason for a refusal. */
  answer(request: WireRequest, scope: Scope): Verdict | string
}

export interface Rules {
  /** Newest first. */
  routes: readonly Route[]
  cassette?: Cassette
  /** Set by `blockNetwork`. */
  allows?: (url: URL) => boolean
}

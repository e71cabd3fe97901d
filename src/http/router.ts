// Where a request goes: to the newest stub that matches, else the cassette, else the network if its host is allowed.
import { mostAlike } from '../arguments/difference'
import { inside } from '../host/activity'
import { failure, type Report } from '../report/errors'
import type { Site } from '../report/site'
import { clip, paragraphs } from '../report/text'
import { currentScope } from '../scope/current'
import { mustFinish, violation } from '../scope/problems'
import { chainOf, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import type { Hide } from './hiding'
import { fateOf } from './hosts'
import { holdNetwork } from './network/hold'
import { requestSite } from './network/request-site'
import type { Decide, RequestHead, RequestLine, SentRequest, Verdict, WireRequest } from './network/wire'
import type { RequestPattern } from './stubs/pattern'
import { toStubbedRequest, unpackedBody, type StubbedRequest } from './stubs/request'

type Refusal = Extract<Verdict, { kind: 'fail' }>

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
  hide(text: string): string
  /** Told of every request in its scope or one inside it, whoever takes it, before that is decided. */
  notice?(request: RequestHead): void
  /**
   * Why a request that is about to go to a real server must not, if it must not. Every open cassette is asked.
   * A request that is passed on as a stream is asked about again with each piece of its body.
   */
  objection?(request: SentRequest): string | undefined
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

const RULES = new ScopeKey<Rules>('http.rules', (outer, scope) => {
  holdNetwork(scope, gate)
  return { routes: [], ...outer }
})

/** The scope's own rules, which start as those around it. Requests are intercepted from now until it ends. */
export function ownRules(scope: Scope): Rules {
  return RULES.own(scope)
}

/** What is known of a request from the moment it starts. */
interface Arrival {
  readonly line: RequestLine
  readonly scope: Scope
  readonly site: Site
  readonly rules: Rules
  /** The stubs whose method and URL match. */
  readonly candidates: readonly Route[]
  /** The cassette, if it is the cassette's to answer. */
  readonly cassette: Cassette | undefined
  readonly isAllowed: boolean
}

function gate(line: RequestLine): Decide | undefined {
  const scope = currentScope()
  const rules = RULES.nearest(scope)
  const routes = rules?.routes.filter((route) => route.isLive(scope!)) ?? []
  if (!scope || !rules || (!routes.length && !rules.cassette && !rules.allows)) return undefined

  const fate = fateOf(line.url, rules.allows, rules.cassette)
  const isAllowed = fate === 'network'
  const cassette = fate === 'cassette' ? rules.cassette : undefined
  const candidates = routes.filter(({ pattern }) => pattern.paramsOf(line))
  if (isAllowed && !candidates.length) return undefined

  const arrival = { line, scope, site: requestSite(), rules, candidates, cassette, isAllowed }
  if (fate === 'blocked' && !candidates.length) {
    // Refused now: by the time its body is there, a test that does not wait for it has passed.
    const refusal = refuse(arrival, blocked(arrival, routes))
    return async () => refusal
  }
  const arrived = cassette?.expect()
  const checked = mustBeChecked(arrival)
  return async (wire: WireRequest) => {
    checked?.()
    try {
      return inside(decide, () => decide(arrival, wire))
    } finally {
      arrived?.()
    }
  }
}

/** A stub gets a request once its body is there. If the test ends first, `never()` must not pass unasked. */
function mustBeChecked({ line, scope, site, candidates }: Arrival): (() => void) | undefined {
  const route = candidates.find((candidate) => candidate.forbids(scope))
  if (!route) return undefined
  const message =
    `A ${line.method} request had started, but was not complete when its scope ended.\n` +
    `It may be one that ${route.pattern.name} must never get. Is an await missing?`
  return mustFinish(scope, { unfinished: () => ({ message }), site })
}

function decide(arrival: Arrival, wire: WireRequest): Verdict | Promise<Verdict> {
  const { line, site, rules, candidates, cassette, isAllowed } = arrival
  const scope = openScopeAround(arrival.scope)
  // It started under rules that have ended since. They no longer answer, and would not have sent it.
  if (scope.closed || RULES.nearest(scope) !== rules) return { kind: 'hang' }

  const open = openCassettes(scope)
  for (const each of open) each.notice?.(wire)

  const request = candidates.length ? toStubbedRequest(wire) : undefined
  const passOn = (missed: readonly Route[]): Verdict => {
    const verdict = withoutStub(missed)
    if (verdict.kind !== 'forward') return verdict
    const message = open.map((each) => each.objection?.(wire)).find(Boolean)
    if (!message) return verdict
    const refusal = refuse(arrival, { message })
    verdict.tap?.fail(refusal.error)
    return refusal
  }
  const withoutStub = (missed: readonly Route[]): Verdict => {
    if (!cassette) return isAllowed ? { kind: 'forward' } : refuse(arrival, blocked(arrival, missed, request))
    const verdict = cassette.answer(wire, scope)
    if (typeof verdict !== 'string') return verdict
    return refuse(arrival, { message: paragraphs(verdict, nearMiss(arrival, missed, request)?.message) })
  }

  const route = request && candidates.find(({ pattern }) => pattern.accepts(request, unpackedBody(wire)))
  if (!route) return passOn(candidates)
  return route.answer(
    { ...request, params: route.pattern.paramsOf(line)! },
    {
      scope,
      site,
      signal: wire.signal,
      refuse: (report) => refuse(arrival, report),
      hide: hiderFor(scope),
      passOn: () => passOn([]),
    },
  )
}

function openScopeAround(scope: Scope): Scope {
  return chainOf(scope).find(({ closed }) => !closed) ?? scope
}

/** Innermost first. */
function openCassettes(scope: Scope): Cassette[] {
  return [...new Set(chainOf(scope).flatMap((link) => RULES.heldBy(link)?.cassette ?? []))]
}

function hiderFor(scope: Scope): Hide {
  const open = openCassettes(scope)
  return (text) => open.reduce((hidden, cassette) => cassette.hide(hidden), text)
}

function refuse({ scope, site }: Arrival, given: Report): Refusal {
  const report = { ...given, message: hiderFor(scope)(given.message) }
  const error = violation(openScopeAround(scope), report)
  error.stack = failure(report, site).stack
  return { kind: 'fail', error }
}

function nearMiss(
  { line, scope }: Arrival,
  routes: readonly Route[],
  request?: StubbedRequest,
): Report | undefined {
  const nearest = mostAlike(routes, ({ pattern }) => pattern.likeness(line, request))
  return nearest?.pattern.explain(line, request, hiderFor(scope))
}

function blocked(arrival: Arrival, routes: readonly Route[], request?: StubbedRequest): Report {
  const { line, scope, rules } = arrival
  const nearest = nearMiss(arrival, routes, request)
  const url = clip(hiderFor(scope)(line.url.href), 200)
  const message = paragraphs(
    `${line.method} ${url} was blocked: no stub answers it, and its host is not allowed.`,
    nearest?.message ?? 'Answer it with stubRequest() or useCassette().',
    rules.cassette && 'The cassette leaves loopback requests alone unless it has { loopback: true }.',
    `To let it through, add '${line.url.host}' to blockNetwork({ allow }).`,
  )
  return { ...nearest, message }
}

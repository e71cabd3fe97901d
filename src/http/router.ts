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
import { fateOf } from './hosts'
import { holdNetwork } from './network/hold'
import { requestSite } from './network/request-site'
import type { Decide, RequestLine, Verdict, WireRequest } from './network/wire'
import type { RequestPattern } from './stubs/pattern'
import { toStubbedRequest, unpackedBody, type StubbedRequest } from './stubs/request'

type Refusal = Extract<Verdict, { kind: 'fail' }>

/** One request on its way, and how to refuse it. */
export interface Passage {
  readonly scope: Scope
  readonly site: Site
  readonly signal: AbortSignal
  refuse(report: Report): Refusal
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

  const request = candidates.length ? toStubbedRequest(wire) : undefined
  const passOn = (missed: readonly Route[]): Verdict => {
    if (!cassette) return isAllowed ? { kind: 'forward' } : refuse(arrival, blocked(arrival, missed, request))
    const verdict = cassette.answer(wire, scope)
    if (typeof verdict !== 'string') return verdict
    return refuse(arrival, { message: paragraphs(verdict, nearMiss(line, missed, request)?.message) })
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
      passOn: () => passOn([]),
    },
  )
}

function openScopeAround(scope: Scope): Scope {
  return chainOf(scope).find(({ closed }) => !closed) ?? scope
}

function refuse({ scope, site, rules }: Arrival, given: Report): Refusal {
  const report = { ...given, message: rules.cassette?.hide(given.message) ?? given.message }
  const error = violation(openScopeAround(scope), report)
  error.stack = failure(report, site).stack
  return { kind: 'fail', error }
}

function nearMiss(line: RequestLine, routes: readonly Route[], request?: StubbedRequest): Report | undefined {
  return mostAlike(routes, ({ pattern }) => pattern.likeness(line, request))?.pattern.explain(line, request)
}

function blocked(
  { line, rules: { cassette } }: Arrival,
  routes: readonly Route[],
  request?: StubbedRequest,
): Report {
  const nearest = nearMiss(line, routes, request)
  const url = clip(cassette?.hide(line.url.href) ?? line.url.href, 200)
  const message = paragraphs(
    `${line.method} ${url} was blocked: no stub answers it, and its host is not allowed.`,
    nearest?.message ?? 'Answer it with stubRequest() or useCassette().',
    cassette && 'The cassette leaves loopback requests alone unless it has { loopback: true }.',
    `To let it through, add '${line.url.host}' to blockNetwork({ allow }).`,
  )
  return { ...nearest, message }
}

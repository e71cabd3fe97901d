// Where a request goes: to the newest stub that matches, else the cassette, else the network if its host is allowed.
import { mostAlike } from '../arguments/difference'
import { inside } from '../host/activity'
import { failure, type Report } from '../report/errors'
import type { Site } from '../report/site'
import { paragraphs } from '../report/text'
import { currentScope } from '../scope/current'
import { mustFinish, violation } from '../scope/problems'
import { chainOf, type Scope } from '../scope/scope'
import { ScopeKey } from '../scope/scope-key'
import { unpackedBody } from './compression'
import type { Hide } from './hiding'
import { fateOf, isLoopback, type Fate } from './hosts'
import type { Held, Screen } from './network/gate'
import { holdNetwork } from './network/hold'
import { requestSite } from './network/request-site'
import { inTransitWithin } from './network/transit'
import type { RequestHead, RequestLine, SentRequest, Verdict, WireRequest } from './network/wire'
import { notAllowed, outOfReach } from './refusals'
import type { Cassette, Refusal, Route, Rules } from './rules'
import { toStubbedRequest, type StubbedRequest } from './stubs/request'

const RULES = new ScopeKey<Rules>('http.rules', (outer, scope) => {
  holdNetwork(scope, { hold, screen, backstop })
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
  readonly rules: Rules
  /** The stubs that have not been restored. */
  readonly routes: readonly Route[]
  /** Those whose method and URL match. */
  readonly candidates: readonly Route[]
  /** Where it goes if no stub takes it. */
  readonly fate: Fate
}

/** An arrival that may be refused, and so needs the place where it was made. */
interface Located extends Arrival {
  readonly site: Site
}

/** `undefined` if no rules hold now. */
function arrivalOf(line: RequestLine): Arrival | undefined {
  const scope = currentScope()
  const rules = RULES.nearest(scope)
  const routes = rules?.routes.filter((route) => route.isLive(scope!)) ?? []
  if (!scope || !rules || (!routes.length && !rules.cassette && !rules.allows)) return undefined
  const candidates = routes.filter(({ pattern }) => pattern.paramsOf(line))
  return { line, scope, rules, routes, candidates, fate: fateOf(line.url, rules.allows, rules.cassette) }
}

const passes = ({ fate, candidates }: Arrival): boolean => fate === 'network' && !candidates.length

const located = (arrival: Arrival): Located => ({ ...arrival, site: requestSite() })

function hold(line: RequestLine): Held | undefined {
  const seen = arrivalOf(line)
  if (!seen || passes(seen)) return undefined
  const arrival = located(seen)
  const { scope, rules, routes, candidates, fate } = arrival
  // A blocked request is refused at once. By the time its body has arrived, a test that does not await it may have
  // passed.
  const refusal = fate === 'blocked' && !candidates.length && refuse(arrival, blocked(arrival, routes))

  const checked = mustBeChecked(arrival)
  const waits = [fate === 'cassette' ? rules.cassette!.expect() : undefined, inTransitWithin(scope)]
  const arrived = (): void => waits.splice(0).forEach((end) => end?.())
  return {
    cancel: arrived,
    async decide(wire) {
      checked?.()
      try {
        return inside(decide, () => {
          notice(scope, wire)
          return refusal || decide(arrival, wire)
        })
      } finally {
        arrived()
      }
    },
  }
}

/** How much of one piece of a body is looked at again with the next, since a placeholder may lie across the two. */
const OVERLAP = 256

function screen(line: RequestLine): Screen | undefined {
  const seen = arrivalOf(line)
  if (!seen?.rules.cassette) return undefined
  const arrival = located(seen)
  let before = Buffer.alloc(0)
  return (headers, piece) =>
    inside(screen, () => {
      const request = { ...line, headers, body: Buffer.concat([before, piece]) }
      // Once the body has begun, the headers cannot change.
      if (!before.length) notice(arrival.scope, request)
      before = request.body.subarray(-OVERLAP)
      return objected(arrival, request)?.error
    })
}

function backstop(request: SentRequest): Error | undefined {
  const seen = arrivalOf(request)
  if (!seen) return undefined
  const { scope, rules, candidates, fate } = seen
  notice(scope, request)
  if (passes(seen)) return rules.cassette && objected(located(seen), request)?.error
  const taker = candidates[0]
    ? `the stub ${candidates[0].pattern.name}`
    : fate === 'cassette' && 'the cassette'
  return refuse(located(seen), { message: outOfReach(request, taker, hiderFor(scope)) }).error
}

/**
 * A stub sees a request only once its body has arrived. If the test ends before that, `never()` must not pass by
 * default.
 */
function mustBeChecked({ line, scope, site, candidates }: Located): (() => void) | undefined {
  const route = candidates.find((candidate) => candidate.forbids(scope))
  if (!route) return undefined
  const message =
    `A ${line.method} request had started, but was not complete when its scope ended.\n` +
    `It may be one that ${route.pattern.name} must never get. Is an await missing?`
  return mustFinish(scope, { unfinished: () => ({ message }), site })
}

function decide(arrival: Located, wire: WireRequest): Verdict | Promise<Verdict> {
  const { line, site, rules, candidates, fate } = arrival
  const scope = openScopeAround(arrival.scope)
  // The scope that set the rules has ended since the request started. Its stubs are gone, and sending the request
  // could reach a host that it blocked.
  if (scope.closed || RULES.nearest(scope) !== rules) return { kind: 'hang' }

  const request = candidates.length ? toStubbedRequest(wire) : undefined
  const withoutStub = (missed: readonly Route[]): Verdict => {
    if (fate === 'network') return { kind: 'forward' }
    if (fate === 'blocked') return refuse(arrival, blocked(arrival, missed, request))
    const verdict = rules.cassette!.answer(wire, scope)
    if (typeof verdict !== 'string') return verdict
    return refuse(arrival, { message: paragraphs(verdict, nearMiss(arrival, missed, request)?.message) })
  }
  const passOn = (missed: readonly Route[]): Verdict => {
    const verdict = withoutStub(missed)
    if (verdict.kind !== 'forward') return verdict
    const refusal = objected(arrival, wire)
    if (refusal) verdict.tap?.fail(refusal.error)
    return refusal ?? verdict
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

function notice(scope: Scope, request: RequestHead): void {
  for (const cassette of openCassettes(scope)) cassette.notice(request)
}

function objected(arrival: Located, request: SentRequest): Refusal | undefined {
  // A loopback server is most likely the app under test, which may only hand a replayed token back to the cassette.
  // So it gets a warning, not a refusal.
  if (arrival.fate === 'network' && isLoopback(request.url.hostname)) {
    arrival.rules.cassette?.caution(request)
    return undefined
  }
  const message = openCassettes(arrival.scope)
    .map((cassette) => cassette.objection(request))
    .find(Boolean)
  return message ? refuse(arrival, { message }) : undefined
}

function hiderFor(scope: Scope): Hide {
  const open = openCassettes(scope)
  return (text) => open.reduce((hidden, cassette) => cassette.hide(hidden), text)
}

function refuse({ scope, site }: Located, given: Report): Refusal {
  const report = { ...given, message: hiderFor(scope)(given.message) }
  const error = violation(openScopeAround(scope), report)
  error.stack = failure(report, site).stack
  // undici retries an error that has no code, with waits that would outlast the test.
  Object.defineProperty(error, 'code', { value: 'ERR_CALLBOOK_REFUSED', configurable: true, writable: true })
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
  return { ...nearest, message: notAllowed(line, nearest?.message, Boolean(rules.cassette), hiderFor(scope)) }
}

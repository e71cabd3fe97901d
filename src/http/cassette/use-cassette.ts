import { inside } from '../../host/activity'
import { isObject } from '../../host/values'
import { messageOf, misuse, warn } from '../../report/errors'
import { checkValue, TEXT } from '../../report/options'
import { hiders } from '../../report/print'
import { lines, paragraphs } from '../../report/text'
import { exclusiveScope } from '../../scope/current'
import { chainOf, onEnd, type Scope, type Undo } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import { describeRequest } from '../hiding'
import { builtin } from '../network/realm'
import { ownRules } from '../router'
import type { Cassette } from '../rules'
import { readHar, shortPath, workingFolder } from './file'
import type { Har } from './har'
import { chosenName, defaultName } from './name'
import { placeholderObjection, placeholderWarning } from './objection'
import { resolveOptions, type ResolvedOptions } from './options'
import { playerOf } from './player'
import { recorderOf } from './recorder'
import { Redaction } from './secrets/redaction'
import { CASSETTES, type CassetteOptions } from './setting'

const { dirname, join, resolve } = builtin('node:path')

/** A shorter secret would be found in text that has nothing to do with it. */
const MIN_SECRET_LENGTH = 4

/**
 * Records real requests into a HAR file the first time, and replays them from then on, until the scope ends.
 * Without a name, the cassette is named after the test.
 *
 * @example
 * useCassette('weather', { redact: { API_KEY: process.env.API_KEY } })
 * expect(await forecast('Oslo')).toMatchObject({ sky: 'rain' })
 */
export function useCassette(name?: string, options?: CassetteOptions): void
export function useCassette(options: CassetteOptions): void
export function useCassette(first?: string | CassetteOptions, second?: CassetteOptions): void {
  inside(useCassette, () => {
    const [name, given] =
      isObject(first) && !second ? [undefined, first] : [first as string | undefined, second]
    if (name !== undefined) checkValue('useCassette()', 'the name', name, TEXT)
    const scope = exclusiveScope('useCassette()')
    const options = resolveOptions(CASSETTES.in(scope), given)
    const path = pathFor(name, options.dir, scope)
    const { cassette, finish } = open(path, options, scope)
    ownRules(scope).cassette = cassette
    hiders.add(cassette.hide)
    onEnd(scope, () => void hiders.delete(cassette.hide))
    if (finish) onEnd(scope, finish)
  })
}

function pathFor(name: string | undefined, dir: string, scope: Scope): string {
  const { identity } = scope
  const folder = resolve(identity ? dirname(identity.file) : workingFolder, dir)
  if (name !== undefined) return `${join(folder, ...chosenName(name))}.har`
  if (!identity)
    throw misuse("useCassette() needs a name outside Jest and Vitest, such as useCassette('weather').")

  const owner = chainOf(scope).find(({ kind }) => kind !== 'block')!
  const earlier = UNNAMED.own(owner).count++
  return `${join(folder, ...defaultName({ ...identity, kind: owner.kind, earlier }, folder))}.har`
}

const UNNAMED = new ScopeKey('http.unnamedCassettes', () => ({ count: 0 }))

function load(path: string): Har | undefined {
  try {
    return readHar(path)
  } catch (error) {
    throw misuse(
      lines(
        `The cassette ${shortPath(path)} cannot be read: ${messageOf(error)}.`,
        "It was left as it is. Repair it, delete it, or replace it with { mode: 'record' }.",
      ),
    )
  }
}

function isCI(): boolean {
  return !/^(|0|false)$/i.test(process.env.CI ?? '')
}

function open(path: string, options: ResolvedOptions, owner: Scope): { cassette: Cassette; finish?: Undo } {
  const { mode, loopback } = options
  const har = mode === 'record' ? undefined : load(path)
  const records = mode === 'record' || mode === 'append' || (mode === 'once' && !har && !isCI())
  const tooShort = options.secrets.find(([, value]) => value.length < MIN_SECRET_LENGTH)
  if (records && tooShort) {
    throw misuse(
      `useCassette(): redact.${tooShort[0]} has fewer than ${MIN_SECRET_LENGTH} characters, so hiding it ` +
        'would damage other text. Record with the real secret.',
    )
  }

  const redaction = new Redaction(options.secrets, options.redactFields)
  const { hide, notice } = redaction
  const play = har && playerOf(har, options, redaction)
  const recorder = records ? recorderOf(path, mode, redaction) : undefined
  const objection: Cassette['objection'] = (request) => placeholderObjection(request, hide)
  let hasWarned = false
  const caution: Cassette['caution'] = (request) => {
    const warning = !hasWarned && placeholderWarning(request, hide)
    if (!warning) return
    hasWarned = true
    warn(warning)
  }

  const answer: Cassette['answer'] = (request, scope) => {
    const test = testWithin(owner, scope)
    const played = play?.(request, scope.run, test?.name)
    if (played && 'verdict' in played) return played.verdict
    if (recorder && !(played && 'unplayable' in played)) {
      return objection(request) ?? { kind: 'forward', tap: recorder.record(request, test) }
    }

    const line = describeRequest(request.method, request.url.href, hide)
    if (played && 'unplayable' in played) {
      return paragraphs(`${line} cannot be replayed from the cassette ${shortPath(path)}.`, played.unplayable)
    }
    if (played) {
      return paragraphs(
        `${line} is not in the cassette ${shortPath(path)}, and was not sent.`,
        played.missing(),
        "If the request is right, run once with { mode: 'append' } or { mode: 'record' }.",
      )
    }
    return paragraphs(
      `${line} was not sent: the cassette ${shortPath(path)} does not exist.`,
      mode === 'replay'
        ? "The mode is 'replay', which never records. Run once with { mode: 'once' }."
        : 'Nothing is recorded while CI is set. Run the test on your own machine, and commit the cassette.',
    )
  }
  return {
    cassette: {
      loopback,
      hide,
      objection,
      caution,
      notice,
      expect: () => recorder?.expect(),
      answer,
    },
    finish: recorder?.finish,
  }
}

/** The running test, if the cassette belongs to a scope around it. */
function testWithin(owner: Scope, current: Scope): { scope: Scope; name: string } | undefined {
  const chain = chainOf(current)
  const scope = chain.slice(0, chain.indexOf(owner)).find(({ kind }) => kind === 'test')
  if (!scope?.identity) return undefined
  const { titles, occurrence } = scope.identity
  return { scope, name: titles.join(' > ') + (occurrence ? ` #${occurrence + 1}` : '') }
}

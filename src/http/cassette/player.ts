import { describeDifference, likeness, mostAlike } from '../../arguments/difference'
import { messageOf } from '../../report/errors'
import { lines, timesText } from '../../report/text'
import { describeRequest } from '../hiding'
import type { Verdict, WireRequest } from '../network/wire'
import { liveFields, NOT_TEXT, storedFields, type RequestFields } from './fields'
import type { Har } from './har'
import { catalogue, fieldMatches, take, type Candidate, type Progress } from './matching'
import { hideRequest, requestMessage } from './message'
import type { ResolvedOptions } from './options'
import { replay } from './replay'
import { credentialsIn } from './secrets/credentials'
import { fieldNames } from './secrets/field-values'
import { PLACEHOLDER_START } from './secrets/placeholder'
import type { Redaction } from './secrets/redaction'
import { secretsOf } from './secrets/secrets'

export type Played =
  | { verdict: Verdict }
  | { unplayable: string }
  /** The reason is worked out only if it is needed, since that looks at every entry. */
  | { missing: () => string }

/**
 * `run` is the test that asks. Each test can replay every entry once. `test` is its name, in a cassette that tests
 * share.
 */
export type Player = (request: WireRequest, run: object, test: string | undefined) => Played

export function playerOf(
  har: Har,
  options: ResolvedOptions,
  { listed: secrets, hide, blankHeaders }: Redaction,
): Player {
  const { matchOn, redactFields, ignoreFields } = options
  const criteria = { matchOn, leftOut: fieldNames([...redactFields, ...ignoreFields]) }
  const { entries, creator } = har.log
  const candidates = entries.map(({ request, _callbook }, index) => ({
    index,
    fields: storedFields(request, criteria),
    test: _callbook?.test ?? '',
  }))
  const filed = catalogue(candidates, secrets)
  const progresses = new WeakMap<object, Progress>()

  const nearMiss = (forms: RequestFields[]): string => {
    const differing = ({ fields }: Candidate): string[] =>
      [...new Set([...fields.keys(), ...forms[0]!.keys()])].filter(
        (name) => !forms.some((live) => fieldMatches(name, fields.get(name), live.get(name), secrets)),
      )
    const nearest = mostAlike(candidates, (candidate) => {
      const cost = (name: string): number =>
        (name === 'path' ? 20 : 1) * (1 - likeness(forms[0]!.get(name), candidate.fields.get(name)) / 2)
      return 1 / (1 + differing(candidate).reduce((sum, name) => sum + cost(name), 0))
    })
    if (!nearest) return 'The cassette has no entries.'
    const { method, url } = entries[nearest.index]!.request
    const [name = 'body'] = differing(nearest)
    // Hidden first, since a secret that has been cut short is no longer found.
    const [received, recorded] = [forms[0]!, nearest.fields].map((fields) => {
      const text = fields.get(name)
      return shown(text && hide(text))
    })
    return lines(
      `The nearest is entry ${nearest.index + 1}, ${describeRequest(method, url, hide)}`,
      `It differs at ${name}${describeDifference(received, recorded)}.`,
      differsInPort(received, recorded) &&
        "For a server whose port changes from run to run, use { matchOn: ['method', 'path', 'query', 'body'] }.",
    )
  }

  return (request, run, test = '') => {
    const progress = progresses.get(run) ?? { spent: new Set(), skip: new Map() }
    progresses.set(run, progress)
    const message = requestMessage(request)
    const forms = [hideRequest(message, { hide: secrets.hide, blankHeaders }), message].map((form) =>
      liveFields(form, criteria),
    )

    const { found, spent } = take(filed, forms, secrets.hide(test), progress)
    if (spent)
      return { missing: () => `It was recorded ${timesText(spent)}, and has been replayed as often.` }
    if (!found) return { missing: () => nearMiss(forms) }

    // Where the server repeated a credential, it repeats the one that this request carries.
    const reveal = (bytes: string): string => {
      if (!bytes.includes(PLACEHOLDER_START)) return bytes
      const carried = credentialsIn(request.headers).filter(([name]) => name !== 'cookie')
      return secretsOf(carried).reveal(secrets.reveal(bytes))
    }
    try {
      return {
        verdict: replay({
          entry: entries[found.index]!,
          request,
          isOurs: creator?.name === 'callbook',
          reveal,
        }),
      }
    } catch (error) {
      return { unplayable: `It matches entry ${found.index + 1}, but ${messageOf(error)}.` }
    }
  }
}

function differsInPort(...origins: unknown[]): boolean {
  const [first, second] = origins.map((origin) => /^(https?:\/\/[^/]+):\d+$/.exec(String(origin))?.[1])
  return first !== undefined && first === second
}

/** The value that a field's text stands for, to print in a message. */
function shown(text: string | undefined): unknown {
  if (!text?.startsWith(NOT_TEXT)) return text
  const stands: Record<string, unknown> = { 'an array': ['…'], 'an object': { '…': '…' } }
  if (/^\0-?\d{16,}$/.test(text)) return BigInt(text.slice(1))
  return (
    stands[text.slice(1)] ??
    (/^\0(true|false|null|[-\d][\d.e+-]*)$/.test(text) ? JSON.parse(text.slice(1)) : text)
  )
}

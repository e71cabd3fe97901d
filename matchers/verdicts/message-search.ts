import { describeDifference, likeness, mostAlike } from '../../src/arguments/difference'
import { equals } from '../../src/arguments/equality'
import { partialOf } from '../../src/arguments/matchers'
import { hasFailed } from '../../src/fakes/outcome'
import { isAsymmetric, isPlainObject, isReference, type Fields } from '../../src/host/values'
import { recordsOf } from '../../src/ledger/gate'
import { argsOf } from '../../src/ledger/record'
import { checkRecorded } from '../../src/ledger/steps'
import { misuse, type Report } from '../../src/report/errors'
import { listing } from '../../src/report/listing'
import { checkValue, type OptionRule } from '../../src/report/options'
import { print } from '../../src/report/print'
import { locate, type Site } from '../../src/report/site'
import { at, lines, nearestWord, paragraphs } from '../../src/report/text'
import { diffInMessage, type Verdict } from './judge'

/** An event or a job. */
export interface Message {
  readonly name: unknown
  readonly body: unknown
  readonly site: Site | undefined
  /** Why it does not count, such as `failed with Error("down")`. */
  readonly flaw?: string
}

/** The words in which a matcher speaks of its messages. */
export interface Wording {
  readonly where: string
  readonly noun: 'event' | 'job'
  readonly verb: 'published' | 'enqueued' | 'performed'
  readonly body: 'payload' | 'data'
  readonly title: string
  readonly name: readonly [what: string, rule: OptionRule]
}

/** This test's calls to a fake's `(name, body)` method. One that was made to fail has sent nothing. */
export function messagesSentBy(where: string, fake: object, method: string): Message[] {
  const send = checkRecorded(where, `its ${method} method`, (fake as Fields)[method])
  return recordsOf(where, [send]).map((record) => {
    const [name, body] = argsOf(record)
    const flaw = hasFailed(record) ? `${record.outcome} ${print(record.value)}` : undefined
    return { name, body, site: record.site, flaw }
  })
}

/** Looks for a message by `(name?, partialBody?)`. Leaving the body out accepts any; passing `undefined` asks for none. */
export function findMessage(
  wording: Wording,
  messages: readonly Message[],
  args: readonly unknown[],
): Verdict {
  const [name, body] = args
  if (args.length > 2) throw misuse(`${wording.where} takes two arguments at most, but got ${args.length}.`)
  const anyName = wording.noun === 'job' && name === undefined && args.length !== 1
  if (!anyName && !isAsymmetric(name)) checkValue(wording.where, wording.name[0], name, wording.name[1])
  const wanted = partialOf(body)
  const named = messages.filter((message) => anyName || equals(message.name, name))
  const matching = named.filter((message) => args.length < 2 || equals(message.body, wanted))
  const found = matching.find(({ flaw }) => !flaw)

  const explain = (): Report => {
    const { noun, verb } = wording
    const kind = anyName ? noun : `${print(name)} ${noun}`
    const culprit = found ?? matching.at(-1) ?? mostAlike(named, (each) => likeness(each.body, wanted))
    const report = (text: string, sides?: Omit<Report, 'message'>): Report => ({
      ...sides,
      message: paragraphs(
        text,
        sides && diffInMessage(sides),
        listMessages(wording.title, messages, culprit),
      ),
    })
    if (found) return report(`The ${noun} ${print(found.name)} was ${verb}.`)
    if (!culprit) return report(`No ${kind} was ${verb}.${spellingHint(name, messages)}`)
    if (matching.length > 0) return report(`No ${kind} was ${verb}: the one that matches ${culprit.flaw}.`)
    return report(
      lines(
        `No ${kind} was ${verb} with this ${wording.body}.`,
        `The nearest one${at(locate(culprit.site))} differs${describeDifference(culprit.body, wanted)}.`,
      ),
      { actual: fieldsLike(culprit.body, body), expected: body },
    )
  }
  return { pass: found !== undefined, explain }
}

function spellingHint(name: unknown, messages: readonly Message[]): string {
  const names = new Set(messages.map((message) => message.name))
  const nearest =
    typeof name === 'string' &&
    nearestWord(
      name,
      [...names].filter((each) => typeof each === 'string'),
    )
  return nearest ? ` Did you mean "${nearest}"?` : ''
}

const MAX_DEPTH = 8

/** The fields that were asked about, since the others would show up in a diff as differences. */
function fieldsLike(actual: unknown, expected: unknown, depth = 0): unknown {
  if (equals(actual, partialOf(expected))) return expected
  if (!isReference(actual) || !isPlainObject(expected) || isAsymmetric(expected) || depth > MAX_DEPTH)
    return actual
  const keys = Object.keys(expected).filter((key) => key in actual)
  return Object.fromEntries(
    keys.map((key) => [key, fieldsLike((actual as Fields)[key], expected[key], depth + 1)]),
  )
}

function listMessages(title: string, messages: readonly Message[], culprit: Message | undefined): string {
  return listing(
    title,
    messages,
    (message) => ({
      text: [print(message.name), message.body !== undefined && print(message.body), message.flaw]
        .filter(Boolean)
        .join(' '),
      mark: message === culprit ? 'bad' : undefined,
      location: locate(message.site),
    }),
    [messages.indexOf(culprit!)],
  )
}

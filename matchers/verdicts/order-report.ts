import { describeCall, describeEvent, matchesEvent, type LedgerEvent } from '../../src/ledger/events'
import { listEvents } from '../../src/ledger/history'
import { nearestCall } from '../../src/ledger/nearest-call'
import type { Group, OrderSearch } from '../../src/ledger/order/search'
import { concerns, describeAtom, describeCallOf, nameOf, type Atom } from '../../src/ledger/steps'
import type { Report } from '../../src/report/errors'
import { listing, type Mark } from '../../src/report/listing'
import { print } from '../../src/report/print'
import { locate, type Site } from '../../src/report/site'
import { at, count, lines, paragraphs, timesText } from '../../src/report/text'
import { diffInMessage } from './judge'

export interface OrderFindings {
  readonly groups: readonly Group[]
  readonly events: readonly LedgerEvent[]
  readonly search: OrderSearch
  readonly pass: boolean
}

/** An atom in the flat list of all steps, with the event that it got. */
interface Line {
  readonly atom: Atom
  readonly group: number
  readonly event: number | undefined
}

interface Diagnosis extends Pick<Report, 'actual' | 'expected'> {
  readonly text: string
  /** The events at fault. */
  readonly culprits: readonly number[]
}

const MAX_COMPARED = 30

/** Says which step failed and why, then lists the steps and what happened. */
export function explainOrder({ groups, events, search, pass }: OrderFindings): Report {
  const steps: Line[] = groups.flatMap((atoms, group) =>
    atoms.map((atom, i) => ({ atom, group, event: search.found[group]?.[i] })),
  )
  const failed = search.complete ? undefined : steps.find(({ event }) => event === undefined)
  const diagnosis: Diagnosis = failed
    ? diagnose(failed, steps, events)
    : pass
      ? { text: 'The steps did happen in this order.', culprits: [] }
      : unaccounted(steps, events)

  const marks = new Map<number, Mark>()
  for (const { event } of steps) if (event !== undefined) marks.set(event, 'good')
  for (const culprit of diagnosis.culprits) marks.set(culprit, 'bad')
  const toRow = (line: Line): { text: string; mark?: Mark } => ({
    text: `${groups[line.group]!.length > 1 ? anyOrderLabel(line, steps) : ''}${describeAtom(line.atom)}`,
    mark: line === failed ? 'bad' : line.event === undefined ? undefined : 'good',
  })
  const message = paragraphs(
    diagnosis.text,
    listing('Expected', steps, toRow, failed ? [steps.indexOf(failed)] : []),
    listEvents('What happened', events, marks),
  )
  if (pass) return { message }
  const { actual, expected } = diagnosis.actual ? diagnosis : sideBySide(steps, events)
  return { message, actual, expected }
}

function anyOrderLabel(line: Line, steps: readonly Line[]): string {
  return steps.find(({ group }) => group === line.group) === line ? 'any order: ' : '           '
}

function happened({ moment }: Atom): string {
  return moment === 'called' ? 'was called' : moment
}

function diagnose(failed: Line, steps: readonly Line[], events: readonly LedgerEvent[]): Diagnosis {
  const { atom } = failed
  const step = `Step ${steps.indexOf(failed) + 1} of ${steps.length}`
  const taken = new Set(steps.map(({ event }) => event))
  const matches = events.flatMap((event, index) => (matchesEvent(atom, event) ? [index] : []))

  const early = matches.findLast((index) => !taken.has(index))
  if (early !== undefined) return tooEarly(step, failed, early, steps, events)
  if (matches.length > 0) {
    const text = `${step} did not happen: ${describeCallOf(atom)} ${happened(atom)} only ${timesText(matches.length)}, and other steps account for that.`
    return { text, culprits: [] }
  }

  const calls = events.filter(({ record, settles }) => !settles && record.callee.fn === atom.fn)
  const unsettled = calls.findLast(({ record }) => concerns(atom, record))
  if (unsettled) {
    const { outcome, value, order, site } = unsettled.record
    const next = steps.filter(({ group }) => group === failed.group + 1)
    const overtaker = events.findIndex(
      (event) => event.record.order > order && next.some((line) => matchesEvent(line.atom, event)),
    )
    if (outcome === 'pending' && overtaker >= 0) {
      const name = events[overtaker]!.record.label.name()
      const text = lines(
        `${step} did not happen in time: ${name} was called while ${nameOf(atom.fn)} was still pending.`,
        awaitHint(site),
      )
      return { text, culprits: [overtaker] }
    }
    const state =
      outcome === 'pending'
        ? 'is still pending. Is an await missing in the test?'
        : `${outcome} ${print(value)} instead.`
    return {
      text: `${step} did not happen: ${describeCallOf(atom)} was called, but ${state}`,
      culprits: [events.indexOf(unsettled)],
    }
  }

  const takenCalls = new Set(steps.map(({ event }) => events[event!]?.record))
  const records = calls.map(({ record }) => record)
  const spare = records.filter((record) => !takenCalls.has(record))
  const miss = nearestCall(spare.length > 0 ? spare : records, atom.pattern)
  if (!miss) return { text: `${step} did not happen: ${nameOf(atom.fn)} was never called.`, culprits: [] }
  const text = paragraphs(
    lines(
      `${step} did not happen: ${nameOf(atom.fn)} was never called with these arguments.`,
      `The nearest call is ${describeCall(miss.record)}${at(locate(miss.record.site))}`,
      miss.sentence,
    ),
    diffInMessage(miss),
  )
  return {
    text,
    culprits: [events.findIndex(({ record }) => record === miss.record)],
    actual: miss.actual,
    expected: miss.expected,
  }
}

function tooEarly(
  step: string,
  failed: Line,
  early: number,
  steps: readonly Line[],
  events: readonly LedgerEvent[],
): Diagnosis {
  const previous = steps
    .filter(({ group }) => group === failed.group - 1)
    .reduce((a, b) => (a.event! > b.event! ? a : b))
  const { record, settles } = events[previous.event!]!
  const [name, previousName] = [nameOf(failed.atom.fn), nameOf(previous.atom.fn)]
  const subject = name === previousName ? describeCallOf(failed.atom) : name
  const before = `${name === previousName ? describeCallOf(previous.atom) : previousName}${settles ? ` had ${record.outcome}` : ''}`
  const startedFirst =
    settles && failed.atom.moment === 'called' && record.order < events[early]!.record.order
  const text = lines(
    `${step} came too early: ${subject} ${happened(failed.atom)} before ${before}.`,
    startedFirst && awaitHint(record.site),
  )
  return { text, culprits: [early] }
}

function awaitHint(site: Site | undefined): string {
  const location = locate(site)
  return `Is an await missing${location ? ` near ${location}` : ''}?`
}

function unaccounted(steps: readonly Line[], events: readonly LedgerEvent[]): Diagnosis {
  const covered = new Set(steps.map(({ event }) => events[event!]!.record))
  const culprits = events.flatMap(({ record, settles }, index) =>
    settles || covered.has(record) ? [] : [index],
  )
  const { record } = events[culprits[0]!]!
  const others = culprits.length > 1 ? `, nor for ${count(culprits.length - 1, 'other call')}` : ''
  return {
    text: `The steps happened in order, but none accounts for ${describeCall(record)}${at(locate(record.site))}${others}.`,
    culprits,
  }
}

/** The steps and the events as two lists for a diff. An event is worded as its step is, so that only the order differs. */
function sideBySide(
  steps: readonly Line[],
  events: readonly LedgerEvent[],
): Pick<Report, 'actual' | 'expected'> {
  const from = Math.max(0, steps.findIndex(({ event }) => event === undefined) - MAX_COMPARED / 2)
  const shown = steps.slice(from, from + MAX_COMPARED)
  const start = from > 0 ? (shown[0]!.event ?? 0) : 0
  const actual = events.slice(start, start + MAX_COMPARED).flatMap((event, i) => {
    const line =
      shown.find((step) => step.event === start + i) ?? shown.find(({ atom }) => matchesEvent(atom, event))
    if (line) return describeAtom(line.atom)
    // A step such as `resolved(save)` stands for the call's start too, which would show as an extra line.
    const isImplied =
      !event.settles && shown.some(({ atom }) => atom.moment !== 'called' && concerns(atom, event.record))
    return isImplied ? [] : describeEvent(event)
  })
  return { actual, expected: shown.map(({ atom }) => describeAtom(atom)) }
}

import { formatDuration } from '../../clock/duration'
import { isObject, type Fields } from '../../host/values'
import { describeCall, describeEvent } from '../../ledger/events'
import type { CallRecord } from '../../ledger/record'
import { listing, type Row } from '../../report/listing'
import { print } from '../../report/print'
import { locate } from '../../report/site'
import { clip } from '../../report/text'
import { callNumber, nameOf } from '../report'
import type { Fault, Run } from '../run'
import { isRequest } from './reorder'
import type { Moment, Step } from './schedule'
import type { Trial } from './trial'

// A run in words: its moments in order, and what was unusual about them.

const CALL_WIDTH = 36
const ROWS_IN_FULL = 40

/** Such as `GET /users/1`. The host and the rest of a request would leave no room for what happened to it. */
function requestLine(record: CallRecord): string | undefined {
  // Any other argument is the user's, and reading from it could throw.
  if (!isRequest(record)) return undefined
  const { method, url } = Object(record.rawArgs[0]) as Fields
  if (typeof url !== 'string') return undefined
  return `${String(method)} ${url.replace(/^\w+:\/\/[^/]+/, '')}`
}

/** Such as `store.get("a") (call 2)`. The number is there when the run made more than one call to the double. */
function label(run: Run, record: CallRecord): string {
  const text = clip(
    requestLine(record) ?? describeCall(record),
    Math.max(CALL_WIDTH, nameOf(record).length + 2),
  )
  const isRepeated = run.calls.some((other) => other !== record && other.callee === record.callee)
  const number = isRepeated ? callNumber(run, record) : 0
  return number > 0 ? `${text} (call ${number})` : text
}

function faultOf({ faults }: Run, call: CallRecord | undefined): Fault | undefined {
  return faults.find(({ record }) => record === call)
}

function subjectOf(run: Run, { kind, call }: Moment, isBrief = false): string {
  if (call) return isBrief ? (requestLine(call) ?? nameOf(call)) : label(run, call)
  return kind === 'timer' ? 'a timer' : `run.${kind}()`
}

function verbOf({ kind, call }: Moment): string {
  if (kind === 'reply') return call!.outcome === 'rejected' ? 'rejected' : 'replied'
  return { effect: 'took effect', abort: 'was aborted', timer: 'fired', anyTime: 'went on', idle: 'went on' }[
    kind
  ]
}

/** Such as `store.get took effect before store.set, which was called first`. */
function describeDeparture(run: Run, { moment, insteadOf }: Step): string {
  const usual = insteadOf!
  if (moment.kind === 'abort') return `${subjectOf(run, moment)} was aborted and never took effect`
  const isBrief = moment.call?.callee !== usual.call?.callee
  const lead = `${subjectOf(run, moment, isBrief)} ${verbOf(moment)} before`
  const other = subjectOf(run, usual, isBrief)
  if (moment.kind === 'anyTime' && usual.kind === 'anyTime') return `${lead} another`
  const overtook = moment.kind === usual.kind && usual.call!.order < moment.call!.order
  return overtook ? `${lead} ${other}, which was called first` : `${lead} ${other} ${verbOf(usual)}`
}

function describeFault(run: Run, { record, losesReply }: Fault): string {
  return `${label(run, record)} ${losesReply ? 'lost its reply' : 'failed'}`
}

/** A step, or a call that has no moment of its own to show it. */
type Entry = Step | CallRecord

function entriesOf({ run, schedule, driver }: Trial): Entry[] {
  const steps = schedule.steps.slice(0, driver?.mishap?.steps)
  const shown = new Set(steps.map(({ moment }) => moment.call))
  for (const { call } of driver?.mishap?.waiting ?? schedule.waiting) if (!faultOf(run, call)) shown.add(call)
  const calls = run.calls.slice(0, driver?.mishap?.calls).filter((record) => !shown.has(record))
  const timeOf = (entry: Entry): number => ('moment' in entry ? entry.after + 0.5 : entry.order)
  return [...steps, ...calls].sort((a, b) => timeOf(a) - timeOf(b))
}

/** All that a run did differently from the first, in order. */
export function describeDepartures({ run, schedule }: Trial): string {
  const departures = [
    ...run.faults.map((fault) => ({ time: fault.record.order, text: describeFault(run, fault) })),
    ...schedule.steps
      .filter(({ insteadOf }) => insteadOf)
      .map((step) => ({ time: step.after + 0.5, text: describeDeparture(run, step) })),
  ]
  return departures
    .sort((a, b) => a.time - b.time)
    .map(({ text }) => text)
    .join(', and then ')
}

function describeStep(run: Run, { moment, insteadOf }: Step): string {
  const { kind, call, dueIn } = moment
  const text = `${subjectOf(run, moment)} ${verbOf(moment)}`
  if (kind === 'timer') return dueIn ? `${text}, ${formatDuration(dueIn)} later` : text
  if (kind === 'abort' && insteadOf) return `${text}, and never took effect`
  if (kind !== 'reply') return text
  if (faultOf(run, call)?.losesReply) return `${subjectOf(run, moment)} lost its reply`
  const { value } = call!
  const shown = (isRequest(call!) && isObject(value) && value.status) || value
  return shown === undefined ? text : `${text} ${print(shown)}`
}

function placeOf({ call, site }: Moment): string | undefined {
  return locate(call?.site ?? site)
}

function isDeparture(run: Run, entry: Entry): boolean {
  if (!('moment' in entry)) return faultOf(run, entry) !== undefined
  const { kind, call } = entry.moment
  return entry.insteadOf !== undefined || (kind === 'reply' && faultOf(run, call) !== undefined)
}

/** The moments in order, with the calls that were not held between them, and the departures marked. */
export function listMoments(title: string, trial: Trial): string {
  const { run } = trial
  const entries = entriesOf(trial)
  const toRow = (entry: Entry): Row => {
    const mark = isDeparture(run, entry) ? 'bad' : undefined
    if ('moment' in entry) return { mark, text: describeStep(run, entry), location: placeOf(entry.moment) }
    const fault = faultOf(run, entry)
    const text = fault ? describeFault(run, fault) : describeEvent({ record: entry, settles: false })
    return { mark, text, location: locate(entry.site) }
  }
  const focus = entries.flatMap((entry, i) => (isDeparture(run, entry) ? i : []))
  return listing(title, entries, toRow, focus, ROWS_IN_FULL)
}

const TO_COME = {
  effect: 'take effect',
  reply: 'reply',
  timer: 'fire',
  anyTime: 'go on',
  idle: 'go on',
  abort: 'be aborted',
}

export function listWaiting(title: string, run: Run, moments: readonly Moment[]): string {
  return listing(title, moments, (moment) => ({
    text: `${subjectOf(run, moment)}, to ${TO_COME[moment.kind]}`,
    location: placeOf(moment),
  }))
}

export function listPending(title: string, run: Run, calls: readonly CallRecord[]): string {
  return listing(title, calls, (record) => ({ text: label(run, record), location: locate(record.site) }))
}

import type { FakeClock } from '../host/fake-timers'
import { listCalls } from '../ledger/history'
import type { CallRecord } from '../ledger/record'
import type { Report } from '../report/errors'
import { listing } from '../report/listing'
import { locate } from '../report/site'
import { count, paragraphs } from '../report/text'
import { formatDuration } from './duration'
import type { Control } from './held-clock'
import { timerOrigins } from './timers'

function listTimers(fake: FakeClock): string | false {
  const timers = fake.pending()
  return (
    timers.length > 0 &&
    listing('Timers still pending', timers, ({ fire, dueIn, interval }) => ({
      text:
        interval === undefined
          ? `a timeout, due in ${formatDuration(dueIn)}`
          : `an interval, every ${formatDuration(interval)}`,
      location: locate(timerOrigins.get(fire)?.site),
    }))
  )
}

export function tooManyTimers(fake: FakeClock, fired: number, covered: number, distance: number): Report {
  const message = paragraphs(
    `clock.advance() gave up after ${count(fired, 'timer')}, with ${formatDuration(covered)} of ${formatDuration(distance)} covered.\n` +
      'Does a timer repeat without end? Stop it, advance in smaller steps,\nor jump over it with clock.travelTo().',
    listTimers(fake),
  )
  return { message }
}

interface Progress {
  readonly timeout: number
  readonly fired: number
  readonly covered: number
}

export function neverSettled(
  { fake, mode }: Control,
  { timeout, fired, covered }: Progress,
  calls: readonly CallRecord[],
): Report {
  const timers = listTimers(fake)
  const pendingCalls = calls.filter(({ outcome }) => outcome === 'pending')
  const cause = timers
    ? 'Timers kept coming, and none of them settled it.\nDoes one repeat without end?'
    : mode.timers
      ? 'No timer is left. It waits for something else: a call that hangs, real I/O,\nor a timer from before the freeze.'
      : 'Only the date is faked, so its timers run in real time.\nLeave out { timers: false } to have them driven.'
  const message = paragraphs(
    `clock.runUntilSettled(): the promise is still pending after ${formatDuration(timeout)} of real time.\n` +
      `The clock moved on by ${formatDuration(covered)} and ran ${count(fired, 'timer')}.\n${cause}`,
    timers,
    pendingCalls.length > 0 && listCalls('Calls still pending', pendingCalls),
    'If it only needs longer, raise { timeout }.',
  )
  return { message }
}

import { listCalls } from '../../ledger/history'
import type { Report } from '../../report/errors'
import type { Site } from '../../report/site'
import { count, lines, paragraphs } from '../../report/text'
import { BE_REPEATABLE, explain, failureFrom, names, NO_HANDLER } from '../report'
import type { Run } from '../run'
import type { Progress } from '../search'
import { MAX_STEPS, type Mishap } from './drive'
import type { OrderChoice } from './schedule'
import { describeDepartures, listMoments, listPending, listWaiting } from './story'
import { writeToken } from './token'
import type { Trial } from './trial'

const WHAT_HAPPENED = 'What happened in that run'

function whichRun(trial: Trial): string {
  const departures = describeDepartures(trial)
  return departures
    ? `the run where ${departures}`
    : 'its first run, where each chain of calls ran to its end'
}

function howToRepeat({ run, reorderer }: Trial): string {
  const habits = reorderer.uncertain.map((key) => reorderer.habitOf(key))
  return `To repeat only this run, pass { only: '${writeToken(run, habits)}' }`
}

const VERBS = { threw: 'fails', unhandled: 'fails', deadlock: 'deadlocks', endless: 'never ends' }

function explainMishap(run: Run, { kind, waiting, pending }: Mishap): string | false {
  if (kind === 'deadlock') {
    const cause = 'The scenario has not returned, nothing is left to pick, and no timer or I/O\nis under way.'
    return pending.length > 0
      ? paragraphs(cause, listPending('Still waiting for their answers', run, pending))
      : `${cause} No call is pending, so the code is waiting for a promise of\nits own, such as a lock that was never released.`
  }
  return paragraphs(
    waiting.length > 0 && listWaiting('Still waiting at that point', run, waiting),
    kind === 'unhandled' && NO_HANDLER,
    kind === 'endless' &&
      `It was stopped after ${count(MAX_STEPS, 'step')}. Does a timer repeat without end, or does\n` +
        'the code poll for something that a waiting call would bring? Limit its\nattempts, or have it sleep between them on a frozen clock.',
  )
}

/** The run that failed, in full. `number` is its place in the search, unless it was made alone. */
export function trialFailed(trial: Trial, number: number | undefined, site: Site): Error {
  const { run } = trial
  const { mishap, idledPastTimer } = trial.driver!
  const { error } = run.failed!
  const kind = mishap?.kind ?? 'threw'
  const departures = run.departures.length
  const hasOwnError = kind === 'threw' || kind === 'unhandled'
  const message = paragraphs(
    `everyOrder: the scenario ${VERBS[kind]} in ${whichRun(trial)}.`,
    listMoments(WHAT_HAPPENED, trial),
    mishap && explainMishap(run, mishap),
    idledPastTimer &&
      'run.idle() went on while a timer was pending. If the work needs that timer,\nfreeze the clock and advance it, or name it in run.reorders(clock).',
    // A stopped run has more to tell if its scope found a problem too, such as a violation that the code caught.
    (hasOwnError || error !== mishap!.error) && explain(run, error),
    lines(
      number !== undefined &&
        departures > 0 &&
        `This was run ${number.toLocaleString('en-US')}, with ${count(departures, 'departure')} (✗) from the usual order. All with fewer passed.`,
      howToRepeat(trial),
    ),
  )
  return failureFrom(hasOwnError ? error : undefined, message, site)
}

function listChoice(title: string, run: Run, choice: OrderChoice | undefined): string {
  if (choice?.call) return listPending(`${title} came to a call that could fail`, run, [choice.call])
  return choice
    ? listWaiting(`${title} had these waiting`, run, choice.moments!)
    : `${title} ended before that.`
}

export function strayed(trial: Trial): Report {
  const { run } = trial
  const position = run.strayedAt!
  const message = paragraphs(
    'everyOrder: the scenario is not repeatable, so its orders cannot be tried one by one.\n' +
      `Two runs were given the same order, but differed at choice ${position + 1}.`,
    listChoice('The earlier run', run.parent!, run.parent!.choices[position]),
    listChoice('This run', run, run.choices[position]),
    listMoments('What happened in this run', trial),
    run.failed && explain(run, run.failed.error),
    BE_REPEATABLE,
  )
  return { message }
}

export function neverLearns(): Report {
  return {
    message: `everyOrder: the scenario is not repeatable: each run calls a double that no earlier one had.\nGive its doubles the same names in every run.`,
  }
}

export function staleToken(only: string): Report {
  return {
    message:
      `everyOrder: { only: '${only}' } does not fit this scenario, which has other choices than the run that gave it.\n` +
      'Has the code changed since? Take the option out to search again.',
  }
}

function whyNoChoice({ run, schedule, reorderer }: Trial): string {
  if (!run.hasTargets && schedule.steps.length === 0)
    return 'Name the async calls before the code under test runs, as in run.reorders(db, api).'
  return lines(
    reorderer.unheld.length > 0 &&
      `A call that gives no promise is never held: ${names(reorderer.unheld)}.\nIf it is async, give it an answer such as .resolves().`,
    run.choices.length > 0 && 'No call may fail, since maxFaults is 0.',
    schedule.steps.length === 0
      ? 'No call was held. Does run.reorders() come before the code under test?'
      : 'Only one moment was waiting at a time, as when there is one caller, or a lock.',
  )
}

export function noChoice(first: Trial): Report {
  const message = paragraphs(
    lines(
      'everyOrder found no choice of order or fault, so it has tested no race.',
      whyNoChoice(first),
      'To have a second caller start at any point, put await run.anyTime() before it.',
    ),
    listMoments('What happened in the only run', first),
  )
  return { message }
}

export function nothingToBreak(first: Trial): Report {
  const message = paragraphs(
    lines(
      'everyOrder found nothing to break, so it has tested no failure.',
      'In no run was anything that run.breaks() or run.losesReplies() names called after it.',
      'Does it come before the code under test?',
    ),
    listMoments('What happened in the first run', first),
  )
  return { message }
}

export function notHeld(name: string): string {
  return (
    `everyOrder did not reorder ${name}, because it has no answer and so gives no promise.\n` +
    'Give it one: .resolves(), or .returns() if it is sync.'
  )
}

export function tooManyRuns({ depth, needed }: Progress, wanted: number, maxRuns: number): Report {
  const further = depth + 1 < wanted ? ` (and more for depth ${wanted})` : ''
  const lower = Math.max(1, depth)
  const message = lines(
    `everyOrder needs ${count(needed, 'run')} to reach depth ${depth + 1}${further}, but maxRuns is ${maxRuns.toLocaleString('en-US')}.`,
    `The runs so far have passed. Pass { maxRuns: ${needed} }${wanted > 1 ? `${depth > 0 ? ' to go on, or settle for' : ' together with'} { depth: ${lower} }` : ''}.`,
    'Fewer callers, or fewer reordered doubles, need fewer runs.',
  )
  return { message }
}

export function unfinished(trial: Trial | undefined, number: number): Report {
  if (!trial)
    return {
      message: 'everyOrder had not begun when its test ended. Is an await missing before everyOrder()?',
    }
  const pending = trial.run.calls.filter(({ outcome }) => outcome === 'pending')
  const message = paragraphs(
    lines(
      `everyOrder was still in run ${number} when its test ended. ` +
        (number > 1 ? 'The runs before it passed.' : 'Is an await missing before everyOrder()?'),
      "If it only needs longer, raise the test's timeout, or lower { depth } or { maxRuns }.",
      'If the run waits for a real timer, freeze the clock.',
    ),
    listMoments(WHAT_HAPPENED, trial),
    pending.length > 0 && listCalls('Calls still pending', pending),
    howToRepeat(trial),
  )
  return { message }
}

import { listCalls } from '../../ledger/history'
import type { CallRecord } from '../../ledger/record'
import type { Report } from '../../report/errors'
import { listing, type Row } from '../../report/listing'
import { locate, type Site } from '../../report/site'
import { at, count, lines, paragraphs } from '../../report/text'
import { BE_REPEATABLE, brief, describeFault, explain, failureFrom, nameOf, names } from '../report'
import type { Run } from '../run'

function describeFaults(run: Run, withArguments = true): string {
  return run.faults.map((fault) => describeFault(run, fault, withArguments)).join(' and ')
}

function callsAfterFault({ calls, faults }: Run): CallRecord[] {
  return calls.filter(({ order }) => order > faults.at(-1)!.record.order)
}

/** The run's calls, with their rejections, and with the broken ones marked. */
function listRun(title: string, run: Run): string {
  const broken = new Set(run.faults.map(({ record }) => record))
  return listCalls(title, run.calls, [...broken])
}

/** What the code did about the fault, beside what it did in the runs that passed. A forgotten undo shows here. */
function aftermath(run: Run, runs: readonly Run[]): string {
  const after = callsAfterFault(run)
  const usual = new Set([...runs[0]!.calls, ...run.calls].map(nameOf))
  const recoveries = runs
    .filter((other) => other.faults.length > 0 && !other.failed)
    .flatMap(callsAfterFault)
    .filter((record) => !usual.has(nameOf(record)))
  const pending = run.calls.filter(({ outcome }) => outcome === 'pending')
  return lines(
    after.length === 0 ? 'No call followed the fault.' : `After the fault, the code called ${names(after)}.`,
    recoveries.length > 0 &&
      `Runs that passed went on to call ${names(recoveries)}${at(locate(recoveries[0]!.site))}.\nThis one did not.`,
    pending.length > 0 && `Still pending at the end: ${names(pending)}.`,
  )
}

function listRuns(runs: readonly Run[]): string {
  const toRow = (run: Run): Row => ({
    mark: run.failed ? 'bad' : 'good',
    text: run.parent ? describeFaults(run, false) : 'no fault',
    location: locate(run.faults.at(-1)?.record.site),
  })
  const failed = runs.flatMap((run, i) => (run.failed ? i : []))
  return listing(`${failed.length} of ${count(runs.length, 'run')} failed`, runs, toRow, failed)
}

/** The first run that failed, in full. */
export function scenarioFailed(runs: readonly Run[], site: Site): Error {
  const run = runs.find(({ failed }) => failed)!
  const { error } = run.failed!
  const message = run.parent
    ? paragraphs(
        `everyFault: the scenario fails when ${describeFaults(run)}.`,
        listRun('What happened in that run', run),
        aftermath(run, runs),
        explain(run, error),
        listRuns(runs),
      )
    : paragraphs(
        'everyFault: the scenario fails in its clean run, with no call broken.',
        listRun('What happened in that run', run),
        explain(run, error),
      )
  return failureFrom(error, message, site)
}

export function strayed(run: Run): Report {
  const parent = run.parent!
  const position = run.strayedAt!
  const [before, now] = [parent.choices[position]!.call!, run.choices[position]?.call]
  const message = paragraphs(
    "everyFault: the scenario's calls differ from run to run, so they cannot be broken one by one.\n" +
      `Breakable call ${position + 1} was ${brief(before)} in an earlier run, but ${now ? `is ${brief(now)}` : 'never came'} in this one.`,
    listCalls('The earlier run', parent.calls, [before]),
    listCalls('This run', run.calls, now ? [now] : []),
    run.failed && explain(run, run.failed.error),
    BE_REPEATABLE,
  )
  return { message }
}

export function nothingToBreak(clean: Run): Report {
  const message = paragraphs(
    'everyFault found nothing to break, so it has tested no failure.\n' +
      (clean.hasTargets
        ? 'Nothing that run.breaks() names was called after it.\nDoes it come before the code under test, and is that code awaited?'
        : 'Name what may fail before the code under test runs, as in run.breaks(db, mailer.send).'),
    listRun('What happened in the clean run', clean),
  )
  return { message }
}

export function tooManyRuns(clean: Run, needed: number, maxRuns: number, depth: number): Report {
  const message = paragraphs(
    `everyFault needs ${count(needed, 'run')} to reach depth ${depth}, but maxRuns is ${maxRuns.toLocaleString('en-US')}.\n` +
      `Break fewer doubles, ${depth > 1 ? 'lower { depth }' : 'shorten the scenario'}, or raise { maxRuns }.`,
    listCalls(
      'Breakable calls of the clean run',
      clean.choices.map(({ call }) => call!),
    ),
  )
  return { message }
}

export function unfinished(runs: readonly Run[]): Report {
  const run = runs.at(-1)!
  const failed = runs.slice(0, -1).find((earlier) => earlier.failed)
  const isFaulted = run.faults.length > 0
  const message = paragraphs(
    `everyFault was still in run ${runs.length} when its test ended${isFaulted ? `, the one where ${describeFaults(run)}` : ''}.\n` +
      (isFaulted
        ? "Does the code hang after that fault, on a lock that was not released\nor a timer of a frozen clock? If runs only need longer, raise the test's timeout."
        : 'Is an await missing before everyFault(), or does the scenario hang?'),
    listRun('What happened in that run', run),
    isFaulted && aftermath(run, runs),
    failed &&
      `An earlier run had failed, where ${describeFaults(failed)}. ${explain(failed, failed.failed!.error)}`,
  )
  return { message }
}

import { inside } from '../host/activity'
import { FULL, print } from '../report/print'
import { locate } from '../report/site'
import { describeEvent, eventsOf } from './events'
import { argsOf, type CallOutcome, type CallRecord } from './record'
import type { StepDescription } from './steps'
import { selectCalls, type Subject } from './subjects'
import type { Callable, SignatureOf } from '../arguments/types'
import { showingValues, type AnyFunction } from '../host/values'

/** One call in the ledger. It is a live view: a pending call shows its outcome once it has one. */
export interface Call<Args extends unknown[] = unknown[]> {
  readonly name: string
  /** The arguments as they were at the call. */
  readonly args: Args
  /** The very objects that were passed, as they are now. */
  readonly rawArgs: Args
  readonly thisArg: unknown
  readonly outcome: CallOutcome
  /** What it returned, threw, resolved or rejected with. */
  readonly value: unknown
  /** Such as `src/checkout.ts:18`. Only a test's first 200 calls have one. */
  readonly location: string | undefined
  /** Epoch milliseconds, under `clock`. */
  readonly time?: number
}

/** The call of a double is typed from its signature. */
export type CallOf<S> = S extends AnyFunction
  ? Call<SignatureOf<Extract<S, Callable>>['args']>
  : S extends StepDescription<infer Args>
    ? Call<Args>
    : Call

const views = new WeakMap<CallRecord, Call>()

export function viewOf(record: CallRecord): Call {
  let view = views.get(record)
  if (!view) views.set(record, (view = createView(record)))
  return view
}

function createView(record: CallRecord): Call {
  const view: Call = {
    get name() {
      return inside(viewOf, () => record.label.name())
    },
    get args() {
      return inside(viewOf, () => argsOf(record))
    },
    rawArgs: [...record.rawArgs],
    thisArg: record.thisArg,
    get outcome() {
      return record.outcome
    },
    get value() {
      return record.value
    },
    get location() {
      return inside(viewOf, () => locate(record.site))
    },
    ...(record.time !== undefined && { time: record.time }),
  }
  return showingValues(view)
}

/**
 * This test's calls, in order: all of them, or those to the given doubles, steps and objects of doubles.
 *
 * @example
 * expect(calls(audit.log).map((entry) => entry.args[0])).toEqual(['opened', 'approved'])
 */
export function calls<S extends Subject[]>(...subjects: S): (S extends [] ? Call : CallOf<S[number]>)[]
export function calls(...subjects: Subject[]): Call[] {
  return inside(calls, () => selectCalls('calls()', subjects).map(viewOf))
}

/**
 * The same calls as text, one event a line. It has no locations, so it can be an inline snapshot.
 *
 * @example
 * expect(timeline(gateway)).toMatchInlineSnapshot()
 */
export function timeline(...subjects: Subject[]): string {
  return inside(timeline, () =>
    eventsOf(selectCalls('timeline()', subjects), () => true)
      .map((event, i) => {
        const { outcome, value } = event.record
        const result = outcome === 'returned' && value !== undefined ? ` returned ${print(value, FULL)}` : ''
        return `${i + 1} ${describeEvent(event, FULL)}${result}`
      })
      .join('\n'),
  )
}

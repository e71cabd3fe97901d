import type { CallRecord } from '../../ledger/record'
import type { Site } from '../../report/site'
import { choose, type Choice, type Run } from '../run'

/** Something that waits for the search to let it happen. */
export interface Moment {
  readonly kind: 'effect' | 'reply' | 'abort' | 'anyTime' | 'idle' | 'timer'
  /** What it has in common with the same moment of another run. */
  readonly key: string
  readonly call?: CallRecord
  readonly site?: Site
  /** How far a timer moves the clock. */
  readonly dueIn?: number
  happen(): void
}

/** A moment that has happened. */
export interface Step {
  readonly moment: Moment
  /** The `order` of the last call before it. */
  readonly after: number
  /** If it is a departure, the moment that usually goes first. */
  readonly insteadOf?: Moment
}

/** A choice among moments. */
export interface OrderChoice extends Choice {
  readonly moments?: readonly Moment[]
}

/** The moments of one run: those that wait, and those that have happened. */
export class Schedule {
  readonly steps: Step[] = []
  /** In the usual order: the newest first, and of those that came together, the first. */
  readonly waiting: Moment[] = []
  /** The `run.idle()` calls that wait. */
  readonly idlers: Moment[] = []
  /** How many held calls have an answer that has begun, and can be expected to end. */
  answering = 0
  /** The next timer of the clock is a choice too. */
  offersTimers = false
  private readonly run: Run
  /** How many of `waiting` have come since the last step. */
  private fresh = 0

  constructor(run: Run) {
    this.run = run
  }

  add(moment: Moment): void {
    this.waiting.splice(this.fresh++, 0, moment)
  }

  remove(moment: Moment | undefined): void {
    const index = this.waiting.indexOf(moment!)
    if (index < 0) return
    this.waiting.splice(index, 1)
    if (index < this.fresh) this.fresh--
  }

  /** Lets one of the waiting moments happen, or else `timer`, which is never the usual one. */
  pick(timer: Moment | undefined): void {
    const moments = timer ? [...this.waiting, timer] : [...this.waiting]
    const moment = this.chooseAmong(moments)
    this.remove(moment)
    this.take(moment, moments[0])
  }

  /** The first of `moments`, unless the run's plan departs from that. */
  chooseAmong(moments: readonly Moment[]): Moment {
    if (moments.length === 1) return moments[0]!
    const key = moments.map((moment) => moment.key).join()
    const choice: OrderChoice = { key, options: moments.length, moments }
    return moments[choose(this.run, choice)?.option ?? 0]!
  }

  take(moment: Moment, usual: Moment = moment): void {
    this.fresh = 0
    this.note(moment, usual)
    moment.happen()
  }

  /** Enters a step that the code took by itself. */
  note(moment: Moment, usual: Moment): void {
    const after = this.run.calls.at(-1)?.order ?? 0
    this.steps.push({ moment, after, insteadOf: usual === moment ? undefined : usual })
  }
}

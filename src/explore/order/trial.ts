import { clock } from '../../clock/clock'
import { inside } from '../../host/activity'
import { ledgerOf } from '../../ledger/ledger'
import type { Subject } from '../../ledger/subjects'
import { misuse } from '../../report/errors'
import { here } from '../../report/site'
import type { Scope } from '../../scope/scope'
import { createBreaker, type FaultRun } from '../faults/breaker'
import { interceptUntilEnd, newRun, perform, runMethod, type Plan, type Run } from '../run'
import { keyAmong, targetsOf, type Target } from '../targets'
import { Driver } from './drive'
import { Reorderer, type Knowledge } from './reorder'
import { Schedule, type Moment } from './schedule'

/** What a scenario of `everyOrder` is given in each of its runs. */
export interface OrderRun extends FaultRun {
  /**
   * Names the async calls that the search holds from here on: doubles, objects of doubles, or `call(…)` steps. With
   * `clock`, the next timer may also fire before any of them.
   *
   * @example
   * run.reorders(store, api.load, clock)
   */
  reorders(...subjects: Subject[]): void
  /**
   * Goes on at a moment that the search picks.
   *
   * @example
   * const saving = editor.save()
   * await run.anyTime()
   * editor.type('more')
   */
  anyTime(): Promise<void>
  /**
   * Goes on once nothing is left to pick. It is for work that the scenario cannot await.
   *
   * @example
   * button.click()
   * await run.idle()
   */
  idle(): Promise<void>
}

export const NAME = 'everyOrder'

/** One run of `everyOrder`, with what holds its calls and lets them go. */
export class Trial {
  readonly run: Run
  readonly schedule: Schedule
  readonly reorderer: Reorderer
  driver: Driver | undefined
  private readonly targets: Target[] = []
  private pauses = 0

  constructor(plan: Plan, knowledge: Knowledge) {
    this.run = newRun(plan)
    this.schedule = new Schedule(this.run)
    this.reorderer = new Reorderer(this.run, this.schedule, knowledge)
  }

  async perform(scenario: (run: OrderRun) => unknown, error: unknown, locates: boolean): Promise<void> {
    const { run, schedule } = this
    await perform(run, (block) => {
      ledgerOf(block).locates = locates
      const handle = inside(perform, () => this.prepare(block, error))
      return this.driver!.drive(() => scenario(handle))
    })
    if (!schedule.offersTimers || this.driver!.sawFrozenClock) return
    run.misused ??= misuse(
      `${NAME}: run.reorders(clock) cannot reorder timers that run by themselves.\n` +
        'Call clock.freeze() first, before the code under test sets its timers.',
    )
  }

  private prepare(block: Scope, error: unknown): OrderRun {
    const { run, schedule, reorderer, targets } = this
    const { handle, consider, respond } = createBreaker(NAME, run, block, error)
    this.driver = new Driver(run, block, schedule)
    interceptUntilEnd(block, ({ record }) => {
      const verdict = consider(record)
      const key = keyAmong(targets, record)
      if (key === undefined) return respond(verdict)
      return (invocation) => reorderer.answer(invocation, key, verdict === 'works' ? undefined : verdict)
    })

    const reorders = runMethod(NAME, block, 'run.reorders()', (...subjects: Subject[]) => {
      const others = subjects.filter((subject) => subject !== clock)
      if (others.length > 0 || subjects.length === 0) targets.push(...targetsOf('run.reorders', others))
      schedule.offersTimers ||= others.length < subjects.length
      run.hasTargets = true
    })
    const pausing = (kind: 'anyTime' | 'idle', add: (moment: Moment) => void): (() => Promise<void>) =>
      runMethod(NAME, block, `run.${kind}()`, () => {
        const site = here()
        return new Promise((happen) => add({ kind, key: `${kind} ${++this.pauses}`, site, happen }))
      })
    return {
      breaks: handle.breaks,
      losesReplies: handle.losesReplies,
      faults: handle.faults,
      reorders,
      anyTime: pausing('anyTime', (moment) => schedule.add(moment)),
      idle: pausing('idle', (moment) => schedule.idlers.push(moment)),
    }
  }
}

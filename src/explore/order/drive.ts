import { inside } from '../../host/activity'
import { inTransit } from '../../host/in-transit'
import { realTimers } from '../../host/real-timers'
import type { CallRecord } from '../../ledger/record'
import { onEnd, type Scope } from '../../scope/scope'
import { setUntilEnd, type Run } from '../run'
import { PATIENCE, REAL_WORK, RealWork } from './real-work'
import { areReportedLate, ON_UNHANDLED } from '../rejections'
import type { Moment, Schedule } from './schedule'
import { frozenClock, hasFrozenTimeout, isDriven, movesByItself, nextTimer, stopTicking } from './time'
import { drainer, pause, turn } from './turns'

/** What went wrong first in a run, and how far the run had come by then. */
export interface Mishap {
  readonly kind: 'threw' | 'unhandled' | 'deadlock' | 'endless'
  readonly error: unknown
  readonly steps: number
  readonly calls: number
  readonly waiting: readonly Moment[]
  readonly pending: readonly CallRecord[]
}

type Next = 'again' | 'wait' | 'done'

export const MAX_STEPS = 10_000
/** An endless chain of `setImmediate` must not keep the moments waiting. */
const MAX_TURNS = 100

/** Takes one run from step to step. Before each, it lets everything happen that needs no help. */
export class Driver {
  readonly drained = drainer()
  mishap: Mishap | undefined
  /** There was a frozen clock at some step. */
  sawFrozenClock = false
  /** `run.idle()` went on while a timer was pending. */
  idledPastTimer = false
  private hasReturned = false
  private stall: { readonly patience: number; readonly since: number } | undefined
  /** A timer has fired for want of anything else. Those that are due with it come before the next pick. */
  private isFiring = false
  /** How many of the requests in transit are not worth waiting for, such as a stream that stays open. */
  private stuckInTransit = inTransit.count
  private hasSlowIo = false
  private readonly run: Run
  private readonly block: Scope
  private readonly schedule: Schedule
  private readonly work: RealWork

  constructor(run: Run, block: Scope, schedule: Schedule) {
    this.run = run
    this.block = block
    this.schedule = schedule
    this.work = setUntilEnd(block, REAL_WORK, new RealWork())
    this.work.timers.onThrow = (error) => this.fail('threw', error)
    setUntilEnd(block, ON_UNHANDLED, (reason) => this.fail('unhandled', reason))
    onEnd(block, () => {
      this.work.end()
      stopTicking()
    })
  }

  /** Starts the scenario, and ends when it has and no moment is left. It rejects with what went wrong first. */
  async drive(scenario: () => unknown): Promise<void> {
    new Promise((resolve) => resolve(scenario())).then(
      () => (this.hasReturned = true),
      (error: unknown) => this.fail('threw', error),
    )
    for (let next: Next = 'again', turns = 0; next !== 'done';) {
      await (turns === 0 ? this.drained() : turn())
      // A drive of the clock has an immediate of its own at all times.
      if (this.work.pendingImmediates() > Number(isDriven()) && ++turns < MAX_TURNS) continue
      turns = 0
      if (this.isAnythingOnItsWay()) {
        await this.letArrive()
        continue
      }
      // The test has ended, and nobody is waiting.
      if (this.block.closed) return new Promise(() => {})
      next = inside(this.drive, () => this.step())
      if (next === 'wait') await pause()
      else this.stall = undefined
    }
    if (areReportedLate) await pause()
    if (this.mishap) throw this.mishap.error
  }

  private isAnythingOnItsWay(): boolean {
    this.stuckInTransit = Math.min(this.stuckInTransit, inTransit.count)
    if (this.block.closed) return false
    return inTransit.count > this.stuckInTransit || (!this.hasSlowIo && this.work.hasRequests())
  }

  /** Waits for what ends by itself, so that the next pick does not depend on how fast that is. */
  private async letArrive(): Promise<void> {
    const deadline = realTimers.now() + PATIENCE
    for (let turns = 0; this.isAnythingOnItsWay(); turns++) {
      await (turns < MAX_TURNS ? turn() : pause())
      // The body of a request or a reply may be a stream that waits for a timer.
      if (turns >= MAX_TURNS && inTransit.count > this.stuckInTransit) this.work.timers.release()
      if (realTimers.now() < deadline) continue
      this.stuckInTransit = inTransit.count
      this.hasSlowIo = true
    }
  }

  private step(): Next {
    const { schedule } = this
    if (schedule.steps.length >= MAX_STEPS) return this.fail('endless')
    if (schedule.offersTimers) this.sawFrozenClock ||= frozenClock() !== undefined
    try {
      return this.pick() ? 'again' : this.goOnWithNothingToPick()
    } catch (error) {
      // From a timer's callback.
      this.fail('threw', error)
      return 'again'
    }
  }

  private pick(): boolean {
    const { schedule } = this
    const isChoice = schedule.offersTimers && !this.hasReturned && !this.mishap
    const timer = isChoice || this.isFiring ? nextTimer() : undefined
    this.isFiring &&= timer?.dueIn === 0
    if (this.isFiring) schedule.take(timer!)
    else if (schedule.waiting.length > 0 || (isChoice && timer)) schedule.pick(isChoice ? timer : undefined)
    else return false
    return true
  }

  private goOnWithNothingToPick(): Next {
    const { schedule, work } = this
    // The moments that were left have happened, so that they release what they hold.
    if (this.mishap) return 'done'
    if (this.hasReturned || schedule.idlers.length > 0) return this.finishAnswers() ?? this.wakeIdler()
    if (this.fireTimer() || work.timers.release()) return 'again'
    return movesByItself() || this.mayWait(work.patience()) ? 'wait' : this.fail('deadlock')
  }

  /** An answer that takes time has its reply still to come. Time passes for nothing else here. */
  private finishAnswers(): Next | undefined {
    const { schedule, work } = this
    if (schedule.answering === 0) return undefined
    if (hasFrozenTimeout() && this.fireTimer()) return 'again'
    if (work.timers.hasTimeoutWithin(PATIENCE)) return work.timers.release() ? 'again' : 'wait'
    return this.mayWait(work.patienceWithIo()) ? 'wait' : undefined
  }

  private wakeIdler(): Next {
    const idler = this.schedule.idlers.shift()
    if (!idler) return 'done'
    this.idledPastTimer ||= nextTimer() !== undefined || this.work.timers.keepsAlive()
    this.schedule.take(idler)
    return 'again'
  }

  private fireTimer(): boolean {
    const timer = nextTimer()
    if (!timer) return false
    this.isFiring = true
    this.schedule.take(timer)
    return true
  }

  /** Whether less than `patience` has passed since the last step, or since the reason for waiting changed. */
  private mayWait(patience: number): boolean {
    const now = realTimers.now()
    if (this.stall?.patience !== patience) this.stall = { patience, since: now }
    return now - this.stall.since < patience
  }

  private fail(kind: Mishap['kind'], error: unknown = undefined): 'done' {
    const { run, schedule } = this
    this.mishap ??= {
      kind,
      error: kind === 'deadlock' || kind === 'endless' ? new Stopped() : error,
      steps: schedule.steps.length,
      calls: run.calls.length,
      waiting: [...schedule.waiting],
      pending: run.calls.filter(({ outcome }) => outcome === 'pending'),
    }
    return 'done'
  }
}

/** Ends a run that has no error of its own. */
class Stopped extends Error {
  override message = 'The run was stopped.'
  override stack = ''
}

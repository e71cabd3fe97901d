import type { AnyFunction } from '../../host/values'

/** The insides of Node's `Timeout`, which have been the same since Node 11. */
export interface NodeTimer {
  /** `clearTimeout` takes it away. */
  _onTimeout: AnyFunction | null
  readonly _idleTimeout: number
  readonly _repeat: number | null
  readonly _destroyed: boolean
  hasRef(): boolean
}

interface Entry {
  readonly timer: NodeTimer
  /** On a clock that only timers move. */
  dueAt: number
  /** Set once its real time has come. */
  proceed?: () => void
}

const { apply } = Reflect

/**
 * The real timers of one run. Whether one is due before the next pick depends on the machine's load, so its callback
 * is kept waiting until nothing is left to pick. They then run in the order that an idle machine would give.
 */
export class TimerGate {
  private readonly entries = new Map<NodeTimer, Entry>()
  private now = 0
  private hasEnded = false
  /** Told of what a callback throws during the run, which would otherwise pass for an unhandled rejection. */
  onThrow: ((error: unknown) => void) | undefined

  add(timer: NodeTimer): void {
    const dueAt = this.now + timer._idleTimeout
    const known = this.entries.get(timer)
    // `refresh()` starts a timer again.
    if (known) return void (known.dueAt = dueAt)
    const entry: Entry = { timer, dueAt }
    const callback = timer._onTimeout!
    this.entries.set(timer, entry)
    timer._onTimeout = (...args: unknown[]): void => {
      // One that keeps nothing alive is most likely a library's housekeeping.
      if (this.hasEnded || !timer.hasRef()) return void apply(callback, timer, args)
      if (entry.proceed) return
      void new Promise<void>((proceed) => (entry.proceed = proceed)).then(() => {
        try {
          if (timer._onTimeout) apply(callback, timer, args)
        } catch (error) {
          if (!this.onThrow) throw error
          this.onThrow(error)
        }
      })
    }
  }

  /** Lets the earliest callbacks run, if their time has come. Those that are due together go together. */
  release(): boolean {
    const live = this.live().filter(({ timer, proceed }) => proceed || timer.hasRef())
    const dueAt = live.reduce((first, entry) => Math.min(first, entry.dueAt), Infinity)
    const due = live.filter((entry) => entry.dueAt === dueAt)
    if (due.length === 0 || due.some(({ proceed }) => !proceed)) return false
    this.now = dueAt
    for (const entry of due) {
      entry.proceed!()
      entry.proceed = undefined
      entry.dueAt += entry.timer._idleTimeout
    }
    return true
  }

  hasAny(): boolean {
    return this.live().length > 0
  }

  keepsAlive(): boolean {
    return this.live().some(({ timer }) => timer.hasRef())
  }

  hasTimeoutWithin(milliseconds: number): boolean {
    return this.live().some(
      ({ timer }) => timer.hasRef() && !timer._repeat && timer._idleTimeout <= milliseconds,
    )
  }

  /** From here on they run when they are due, since a library may need one to. */
  end(): void {
    this.hasEnded = true
    this.onThrow = undefined
    for (const { proceed } of this.entries.values()) proceed?.()
  }

  private live(): Entry[] {
    return [...this.entries.values()].filter(
      ({ timer, proceed }) => timer._onTimeout && (proceed || !timer._destroyed),
    )
  }
}

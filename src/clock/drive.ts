import { inside } from '../host/activity'
import { builtin } from '../host/builtin'
import { nextTurn, realTimers } from '../host/real-timers'
import { shared } from '../host/shared'
import { ledgerOf } from '../ledger/ledger'
import { failure } from '../report/errors'
import type { Site } from '../report/site'
import { mustFinish } from '../scope/problems'
import { onEnd, type Scope } from '../scope/scope'
import { state, type Control } from './held-clock'
import { neverSettled, tooManyTimers } from './messages'
import { updateFlow } from './set-mode'

/** One call of `advance` or `runUntilSettled`. */
export interface Drive {
  readonly where: string
  readonly scope: Scope
  readonly control: Control
  readonly site: Site
}

/** Does the next piece of a drive. After `'idle'`, a moment of real time passes before the next one. */
type Step = () => 'done' | 'idle' | 'again'

const MAX_TIMERS = 100_000
// An endless chain of `setImmediate` must not keep time from moving.
const MAX_TURNS = 50

const drives = shared<Drive[]>('clock-drives', () => [])
const pause = (): Promise<void> => new Promise((resolve) => realTimers.setTimeout(resolve, 1))

/** Lets promises and `setImmediate` callbacks run, since they take no time and may set the next timer. */
async function quiet(): Promise<void> {
  const node = builtin<NodeJS.Process>('node:process')
  let turns = 0
  do await nextTurn()
  while (++turns < MAX_TURNS && node?.getActiveResourcesInfo().includes('Immediate'))
}

/**
 * Takes steps until one says `'done'`. If the scope ends first, the promise never settles, or the rest of the test
 * that awaits it would run during the next test.
 */
async function drive(self: Drive, step: Step): Promise<void> {
  const { where, scope, control, site } = self
  const message = `${where} was still running when its scope ended. Is an await missing?`
  const markFinished = mustFinish(scope, { unfinished: () => ({ message }), site })
  const count = (change: number): void => {
    control.drivers += change
    if (state.control === control) updateFlow(control)
  }
  const finish = (): void => {
    if (!drives.includes(self)) return
    markFinished()
    drives.splice(drives.indexOf(self), 1)
    control.fake.setTicking(false)
    count(-1)
  }
  drives.push(self)
  count(1)
  onEnd(scope, finish)
  try {
    for (let next: ReturnType<Step> = 'again'; next !== 'done';) {
      if (next === 'idle') await pause()
      await quiet()
      if (!drives.includes(self)) return await new Promise(() => {})
      // A stub may advance the clock to play a slow call. Only that newest drive moves until it is done.
      next = drives.at(-1) === self ? step() : 'idle'
    }
  } finally {
    finish()
  }
}

function fireNext({ fake }: Control): 'again' {
  fake.fireNext()
  fake.setTicking(true)
  return 'again'
}

export function advance(self: Drive, milliseconds: number): Promise<void> {
  const { where, control, site } = self
  const { fake } = control
  // Rounded, or ten advances by 0.1 would fall short of 1.
  const total = Math.round((milliseconds + control.fraction) * 1e6) / 1e6
  const distance = Math.floor(total)
  control.fraction = total - distance
  let start: number | undefined
  let fired = 0
  return drive(self, () => {
    if (state.control !== control)
      throw failure({ message: `${where}: the clock was restored on the way. Is an await missing?` }, site)
    start ??= fake.elapsed()
    const covered = fake.elapsed() - start
    const left = Math.max(0, distance - covered)
    if (fake.nextDue() > left) {
      fake.skip(left)
      return 'done'
    }
    if (fired++ < MAX_TIMERS) return fireNext(control)
    throw inside(advance, () => failure(tooManyTimers(fake, MAX_TIMERS, covered, distance), site))
  })
}

export async function runUntilSettled<T>(self: Drive, promise: PromiseLike<T>, timeout: number): Promise<T> {
  const { scope, control, site } = self
  const { fake } = control
  const start = fake.elapsed()
  const deadline = realTimers.now() + timeout
  let settled = false
  let fired = 0
  const outcome = Promise.resolve(promise)
  const note = (): void => void (settled = true)
  outcome.then(note, note)
  await drive(self, () => {
    if (settled) return 'done'
    if (realTimers.now() > deadline) {
      const progress = { timeout, fired, covered: fake.elapsed() - start }
      throw inside(runUntilSettled, () =>
        failure(neverSettled(control, progress, ledgerOf(scope).calls), site),
      )
    }
    if (state.control !== control || fake.nextDue() === Infinity) return 'idle'
    fired++
    return fireNext(control)
  })
  return outcome
}

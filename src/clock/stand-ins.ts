import { inside } from '../host/activity'
import { builtin } from '../host/builtin'
import type { FakeClock } from '../host/fake-timers'
import { host } from '../host/host'
import { shared } from '../host/shared'
import type { AnyFunction, Fields } from '../host/values'
import { applyPatch, holding, type Patch } from '../patch/patch'
import type { Scope } from '../scope/scope'
import {
  abortAfter,
  clearing,
  hrtime,
  hrtimeBigint,
  setting,
  sleep,
  ticks,
  type Faking,
} from './fake-functions'
import { state } from './held-clock'

// The runner fakes only the date for us. The rest is patched here, onto the same fake clock, since asking the
// runner a second time for more or less would drop the pending timers.

interface Source {
  readonly target: object | undefined
  readonly key: string
  readonly faking: Faking
  /** Its name among those that the user may have had the runner fake already. */
  readonly runnerName?: string
  /** Another form of it, which is one of its properties. */
  readonly variant?: { readonly key: PropertyKey; readonly faking: Faking }
}

const { apply } = Reflect
const PROMISIFY = Symbol.for('nodejs.util.promisify.custom')

const standIns = shared('clock-stand-ins', () => new WeakMap<AnyFunction, AnyFunction>())

function sources(): Source[] {
  const promises = builtin<{ scheduler: object }>('node:timers/promises')
  const global = (key: string, faking: Faking): Source => ({
    target: globalThis,
    key,
    faking,
    runnerName: key,
  })
  return [
    { ...global('setTimeout', setting('setTimeout')), variant: { key: PROMISIFY, faking: sleep } },
    ...['setInterval', 'requestAnimationFrame', 'requestIdleCallback'].map((key) =>
      global(key, setting(key)),
    ),
    ...['clearTimeout', 'clearInterval', 'cancelAnimationFrame', 'cancelIdleCallback'].map((key) =>
      global(key, clearing(key)),
    ),
    {
      target: globalThis.performance,
      key: 'now',
      faking: (fake) => (fake.native.performance as Performance).now(),
      runnerName: 'performance',
    },
    {
      target: globalThis.process,
      key: 'hrtime',
      faking: hrtime,
      runnerName: 'hrtime',
      variant: { key: 'bigint', faking: hrtimeBigint },
    },
    { target: globalThis.AbortSignal, key: 'timeout', faking: abortAfter },
    { target: promises, key: 'setTimeout', faking: sleep },
    { target: promises, key: 'setInterval', faking: ticks },
    {
      target: promises?.scheduler,
      key: 'wait',
      faking: (fake, [delay, options], real) =>
        sleep(fake, [delay, undefined, options], () => real(delay, options)),
    },
  ]
}

function timedClock(): FakeClock | undefined {
  return state.control?.mode.timers ? state.control.fake : undefined
}

/** Testing Library and others tell fake timers by this property, so a stand-in that outlives the clock must lose it. */
const FAKE_MARK: PropertyDescriptor = { get: () => timedClock()?.native, configurable: true }

/** It looks for the clock at each call, so a copy that outlives the clock is the real function again. */
function switching(target: object, original: AnyFunction, faking: Faking): AnyFunction {
  const real = (...args: unknown[]): unknown => apply(original, target, args)
  return function standIn(...args: unknown[]): unknown {
    const fake = timedClock()
    return fake ? inside(standIn, () => faking(fake, args, real)) : real(...args)
  }
}

/** The same one each time, since a test's end puts back the very functions that `beforeAll` left. */
function standInFor(target: object, original: AnyFunction, { faking, variant }: Source): AnyFunction {
  if (standIns.has(original)) return standIns.get(original)!
  const standIn = Object.defineProperty(switching(target, original, faking), 'name', { value: original.name })
  const realVariant: AnyFunction | undefined = variant && Reflect.get(original, variant.key)
  if (realVariant) Reflect.set(standIn, variant!.key, switching(original, realVariant, variant!.faking))
  standIns.set(original, standIn)
  return standIn
}

/** Puts the date, and with `timers` all else that tells time, on the fake clock. Adds each change to `patches`. */
export function patchGlobals(scope: Scope, fake: FakeClock, timers: boolean, patches: Patch[]): void {
  const add = (target: object, key: string, change: Patch['change']): void => {
    const added = { target, key, name: () => key, change }
    applyPatch(scope, added)
    patches.push(added)
  }
  const patch = (target: object, key: string, value: unknown): void =>
    add(target, key, (beneath) => holding(value, beneath, false))
  if (!fake.fakes('Date')) patch(globalThis, 'Date', fake.native.Date)
  if (!timers) return
  for (const [key, value] of Object.entries(host.runner!.timers.missingGlobals ?? {}))
    if (!(key in globalThis)) patch(globalThis, key, value)
  for (const source of sources()) {
    const { target, key, runnerName } = source
    const original = (target as Fields | undefined)?.[key] as AnyFunction | undefined
    if (!original || (runnerName && (fake.fakes(runnerName) || !fake.native[runnerName]))) continue
    const standIn = standInFor(target!, original, source)
    add(standIn, 'clock', () => FAKE_MARK)
    patch(target!, key, standIn)
  }
}

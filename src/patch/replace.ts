import { inside } from '../host/activity'
import { misuse } from '../report/errors'
import { checkValue, KEY, TARGET } from '../report/options'
import { findDescriptor, isPlainObject, type Fields } from '../host/values'
import { currentScope, describeBody, patchingScope, sequential } from '../scope/current'
import { DISPOSE, type Restorable } from '../scope/disposal'
import { environmentAtStart } from '../scope/environment'
import { allOrNothing } from '../scope/lifecycle'
import { applyPatch, holding, removePatch, suspendPatch, writeProperty, type Patch } from './patch'
import { chainOf, onEnd, type Scope } from '../scope/scope'
import { memberName, spellingOf } from './target-name'
import { checkTimeZone, realEnvironment } from './time-zone'
import { unpatchable } from './unpatchable'

/**
 * Widens the type of a constant such as `const LIMIT = 10` to `number`, or nothing could replace it. A union of
 * literals is left as it is.
 */
type Widened<T, All = T> = T extends string | number | boolean | bigint
  ? [All] extends [T]
    ? ReturnType<T['valueOf']>
    : T
  : T

/**
 * Sets a constant, data property or global, present or not, until the scope ends.
 *
 * @example
 * replace(config, 'timeout', 10)
 */
export function replace<T extends object, K extends keyof T>(
  target: T,
  key: K,
  value: Widened<T[K]>,
): Restorable
export function replace<T extends object, K extends PropertyKey>(
  target: T,
  key: K extends keyof T ? never : T extends typeof globalThis ? K : never,
  value: unknown,
): Restorable
export function replace(target: object, key: PropertyKey, value: unknown): Restorable {
  return inside(replace, () => {
    checkValue('replace()', 'the target', target, TARGET)
    checkValue('replace()', 'the key', key, KEY)
    if (target === globalThis.process?.env) return setVariables('replace()', { [key]: value })
    if (Array.isArray(target) && key === 'length') {
      throw misuse(
        "replace(): an array's length cannot give back the items it cut off. Replace the whole array instead.",
      )
    }
    const scope = scopeFor('replace()')
    const enumerable = findDescriptor(target, key)?.enumerable ?? true
    const patch: Patch = {
      target,
      key,
      name: memberName(target, key, spellingOf(target, 'value')),
      change: (beneath) => holding(value, beneath, enumerable),
    }
    allOrNothing(scope, () => {
      hold(scope, patch)
      if (!Object.is((target as Fields)[key], value)) throw unpatchable('replace', patch.name(), target, key)
    })
    return handleFor(scope, [patch])
  })
}

/**
 * Sets environment variables until the scope ends. `undefined` unsets one.
 *
 * @example
 * stubEnv({ API_URL: 'https://api.test', DEBUG: undefined })
 */
export function stubEnv(variables: Record<string, string | undefined>): Restorable {
  return inside(stubEnv, () => {
    checkValue('stubEnv()', 'the argument', variables, ["an object such as { NAME: 'value' }", isPlainObject])
    return setVariables('stubEnv()', variables)
  })
}

function scopeFor(what: string): Scope {
  return sequential(what, patchingScope(what))
}

function setVariables(where: string, variables: Record<string, unknown>): Restorable {
  const scope = scopeFor(where)
  const target = globalThis.process?.env
  if (!target)
    throw misuse(
      `${where} needs process.env, and there is none here. Use replace(import.meta.env, …) instead.`,
    )
  const patches = Object.entries(variables).map(([key, value]): Patch => {
    checkValue(where, 'a name', key, ['free of "=" and not empty', () => /^[^=\0]+$/.test(key)])
    checkValue(where, key, value, [
      'a string, or undefined to unset it',
      () => value === undefined || typeof value === 'string',
    ])
    const change = (): PropertyDescriptor | undefined =>
      value === undefined ? undefined : holding(value, undefined, true)
    return { target, key, name: () => `process.env.${key}`, change }
  })
  const zone = patches.find(({ key }) => key === 'TZ')
  const real = zone && realEnvironment()
  if (real && real !== target) patches.push({ ...zone, target: real })
  allOrNothing(scope, () => {
    onEnd(scope, () => cleanCopy(scope, target, variables))
    patches.forEach((patch) => hold(scope, patch))
    if (zone) checkTimeZone(where, variables.TZ as string | undefined)
  })
  return handleFor(scope, patches)
}

/**
 * Some suites assign a copy, `process.env = { ...process.env }`, while our variables are set. This takes them out of
 * that copy too.
 */
function cleanCopy(scope: Scope, original: object, variables: Record<string, unknown>): void {
  const copy = globalThis.process?.env
  if (!copy || copy === original || chainOf(scope).some((link) => environmentAtStart(link, copy))) return
  for (const [key, value] of Object.entries(variables))
    if (copy[key] === value) writeProperty(copy, key, Object.getOwnPropertyDescriptor(original, key))
}

function hold(scope: Scope, patch: Patch): void {
  try {
    applyPatch(scope, patch)
  } catch (cause) {
    throw unpatchable('replace', patch.name(), patch.target, patch.key, cause)
  }
  onEnd(scope, () => removePatch(patch))
}

function handleFor(owner: Scope, patches: Patch[]): Restorable {
  function restore(): void {
    inside(restore, () => {
      if (owner.closed) return
      if (currentScope() === owner && !describeBody()) return patches.forEach(removePatch)
      const scope = scopeFor('restore()')
      if (scope === owner) return patches.forEach(removePatch)
      for (const patch of patches) suspendPatch(scope, patch)
    })
  }
  return { restore, [DISPOSE]: restore } as Restorable
}

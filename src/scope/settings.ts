import { inside } from '../activity'
import { checkOptions, oneOf } from '../report/options'
import { isPlainObject } from '../values'
import { patchingScope } from './current'
import { ownValue, scoped, type Scope } from './scope'
import type { CassetteOptions } from './cassette-options'

export type Strictness = 'ignore' | 'warn' | 'fail'

export interface Settings {
  /** What a call to a double whose scope has ended does. Default: `'warn'`. */
  lateCalls?: Strictness
  /** What a stub or `when` rule that no call used does. Default: `'ignore'`. */
  unusedStubs?: Strictness
  /** `false` keeps every argument by reference. A list of classes has their instances copied too. */
  snapshotArgs?: boolean | readonly { prototype: object }[]
  /** Default options for `useCassette`. */
  cassettes?: CassetteOptions
}

const SETTINGS = 'settings'
const NONE: Settings = {}
const STRICTNESS = oneOf('ignore', 'warn', 'fail')

export function settingsOf(scope: Scope | undefined): Settings {
  return scoped<Settings>(scope, SETTINGS) ?? NONE
}

/**
 * Changes settings for the current scope and those inside it.
 *
 * @example
 * beforeAll(() => configure({ unusedStubs: 'fail' }))
 */
export function configure(settings: Settings): void {
  inside(configure, () => {
    checkOptions('configure()', settings ?? null, {
      lateCalls: STRICTNESS,
      unusedStubs: STRICTNESS,
      snapshotArgs: [
        'false or a list of classes',
        (value) =>
          typeof value === 'boolean' ||
          (Array.isArray(value) && value.every((item) => typeof item === 'function')),
      ],
      cassettes: ['an object of useCassette() options', isPlainObject],
    })
    const own = ownValue<Settings>(patchingScope('configure()'), SETTINGS, (inherited) => ({ ...inherited }))
    const given = Object.entries(settings).filter(([, value]) => value !== undefined)
    Object.assign(own, Object.fromEntries(given), { cassettes: { ...own.cassettes, ...settings.cassettes } })
  })
}

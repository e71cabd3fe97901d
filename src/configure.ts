import { LATE_CALLS } from './doubles/late-calls'
import { UNUSED_STUBS } from './doubles/unused'
import { inside } from './host/activity'
import { CASSETTES, type CassetteOptions } from './http/cassette/setting'
import { SNAPSHOT_ARGS } from './ledger/ledger'
import { checkOptions } from './report/options'
import { patchingScope } from './scope/current'
import type { Setting, Strictness } from './scope/settings'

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

const SETTINGS: Record<keyof Settings, Setting<unknown>> = {
  lateCalls: LATE_CALLS,
  unusedStubs: UNUSED_STUBS,
  snapshotArgs: SNAPSHOT_ARGS,
  cassettes: CASSETTES,
}

/**
 * Changes settings for the current scope and those inside it.
 *
 * @example
 * beforeAll(() => configure({ unusedStubs: 'fail' }))
 */
export function configure(settings: Settings): void {
  inside(configure, () => {
    const rules = Object.entries(SETTINGS).map(([name, { rule }]) => [name, rule])
    checkOptions('configure()', settings ?? null, Object.fromEntries(rules))
    const scope = patchingScope('configure()')
    for (const [name, value] of Object.entries(settings))
      if (value !== undefined) SETTINGS[name as keyof Settings].set(scope, value)
  })
}

import { replace, spy, stub, stubEnv } from 'callbook'
import fc from 'fast-check'
import sinon from 'sinon'
import { isJest, runner } from '../support'

// We, the runner, sinon and plain assignments patch one property from random hooks. Each of the others cleans up in
// the matching after hook, newest first, as it would have to without us.

const PLACES = ['describe', 'beforeAll', 'beforeEach', 'test'] as const
const OWNERS = ['ours', 'ours too', 'runner', 'assignment', 'sinon'] as const
// A browser has no process.env.
const KINDS = ['method', 'inherited', 'global', globalThis.process?.env ? 'variable' : 'global']

const step = fc.record({
  place: fc.constantFrom(...PLACES),
  owner: fc.constantFrom(...OWNERS),
  variant: fc.boolean(),
})
const scripts = fc.sample(
  fc.record({ kind: fc.constantFrom(...KINDS), steps: fc.array(step, { minLength: 2, maxLength: 6 }) }),
  { seed: 20_263, numRuns: 150 },
)

const native = runner as any
let made = 0

function createProperty(kind: string, index: number) {
  const key = `WITHDRAWN_${index}`
  const isMethod = kind === 'method' || kind === 'inherited'
  const fresh = (label = `patch ${++made}`) => (isMethod ? () => label : label)
  const real = fresh('real')
  const home: any = isMethod ? {} : kind === 'global' ? globalThis : process.env
  home[key] = real
  const target = kind === 'inherited' ? Object.create(home) : home

  function assign() {
    const [wasOwn, saved] = [Object.hasOwn(target, key), target[key]]
    target[key] = fresh()
    return () => (wasOwn ? (target[key] = saved) : delete target[key])
  }
  let isRunners = false
  function byRunner(all: boolean) {
    // The runner keeps one record for each property, and takes a double of ours for its own spy.
    if (isRunners || runner.isMockFunction(target[key])) return assign()
    // Jest replaces only what exists.
    if (isJest && !(key in target)) return assign()
    isRunners = true
    let withdraw
    if (isMethod || isJest) {
      const handle = isMethod ? native.spyOn(target, key) : native.replaceProperty(target, key, fresh())
      withdraw = all ? () => runner.restoreAllMocks() : () => handle[isMethod ? 'mockRestore' : 'restore']()
    } else {
      native[kind === 'global' ? 'stubGlobal' : 'stubEnv'](key, fresh())
      withdraw = () => native[kind === 'global' ? 'unstubAllGlobals' : 'unstubAllEnvs']()
    }
    return () => ((isRunners = false), withdraw())
  }
  function bySinon() {
    if (!isMethod || target[key].restore || runner.isMockFunction(target[key])) return assign()
    const handle = sinon.stub(target, key)
    return () => handle.restore()
  }
  function byUs(variant: boolean) {
    if (isMethod) (variant ? stub : spy)(target, key)
    else if (kind === 'variable') stubEnv({ [key]: variant ? undefined : (fresh() as string) })
    else replace(target, key, fresh())
  }

  const patch = (owner: string, variant: boolean): (() => unknown) | void => {
    if (owner === 'ours') return byUs(variant)
    if (owner === 'ours too') return void replace(target, key, fresh())
    return owner === 'runner' ? byRunner(variant) : owner === 'sinon' ? bySinon() : assign()
  }
  return { patch, isReal: () => target[key] === real, drop: () => delete home[key] }
}

scripts.forEach(({ kind, steps }, index) => {
  const title = steps.map(({ owner, place }) => `${owner} in ${place}`).join(', ')
  // The runner can keep only one record for each property, and restores all of its patches together.
  const script = steps.filter(
    ({ owner }, i) => owner !== 'runner' || steps.findIndex((other) => other.owner === owner) === i,
  )

  describe(`${kind} ${index}: ${title}`, () => {
    const property = createProperty(kind, index)
    // This is what the next test would see, in whatever order the tests run.
    afterAll(() => {
      const isReal = property.isReal()
      property.drop()
      expect({ index, isReal }).toEqual({ index, isReal: true })
    })

    describe('patched', () => {
      const cleanUps = { all: [] as (() => unknown)[], each: [] as (() => unknown)[] }
      const patchIn = (place: string, until: keyof typeof cleanUps) => {
        for (const { owner, variant } of script.filter((step) => step.place === place)) {
          // A patch of the runner's from a describe body would be hit by another script's restoreAllMocks.
          const cleanUp = property.patch(
            place === 'describe' && owner === 'runner' ? 'assignment' : owner,
            variant,
          )
          if (cleanUp) cleanUps[until].unshift(cleanUp)
        }
      }
      // Nobody can clean up after covering a patch that is about to be paused, so the others come first in a body.
      script.sort((a, b) => Number(isOursInBody(a)) - Number(isOursInBody(b)))
      patchIn('describe', 'all')
      beforeAll(() => patchIn('beforeAll', 'all'))
      beforeEach(() => patchIn('beforeEach', 'each'))
      afterEach(() => cleanUps.each.splice(0).forEach((cleanUp) => cleanUp()))
      afterAll(() => cleanUps.all.splice(0).forEach((cleanUp) => cleanUp()))

      test('is patched for now, and real afterwards', () => {
        patchIn('test', 'each')
        expect(property.isReal()).toBe(false)
      })
    })
  })
})

function isOursInBody({ owner, place }: { owner: string; place: string }) {
  return place === 'describe' && owner.startsWith('ours')
}

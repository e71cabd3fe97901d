import { replace, scope, spy, stub } from 'callbook'
import fc from 'fast-check'

const KINDS = [
  'stub',
  'spy',
  'get',
  'set',
  'replace',
  'overwrite',
  'restore',
  'open',
  'close',
  'throw',
] as const
const KEYS = ['method', 'accessor', 'constant', 'inherited', 'missing']

const operations = fc.array(
  fc.record({
    kind: fc.constantFrom(...KINDS),
    onChild: fc.boolean(),
    key: fc.constantFrom(...KEYS),
    pick: fc.nat(),
  }),
  { maxLength: 30, size: 'max' },
)

function createTargets(): any[] {
  const members = () => ({
    method: { value() {}, writable: true, configurable: true, enumerable: true },
    accessor: { get: () => 1, set() {}, configurable: true },
    constant: { value() {}, configurable: true },
  })
  const parent = Object.create(null, { ...members(), inherited: members().accessor })
  return [parent, Object.create(parent, { accessor: members().accessor })]
}

test('after random patches, restores and scopes, every descriptor is as it was before each scope', () => {
  let patched = 0
  const property = fc.property(operations, (script) => {
    const targets = createTargets()
    const describe = () => targets.map((target) => Object.getOwnPropertyDescriptors(target))
    const handles: { restore(): void }[] = []
    const queue = [...script]
    const abort = new Error('the block failed')

    const block = () => {
      const before = describe()
      try {
        scope(() => {
          for (let next = queue.shift(); next && next.kind !== 'close'; next = queue.shift()) {
            const { kind, key, pick } = next
            const target = targets[Number(next.onChild)]
            if (kind === 'throw') throw abort
            if (kind === 'open') block()
            else if (kind === 'restore') handles[pick % handles.length]?.restore()
            else patch(kind, target, key)
          }
        })
      } catch (error) {
        if (error !== abort) throw error
      }
      expect(describe()).toEqual(before)
    }
    const patch = (kind: string, target: any, key: string) => {
      try {
        if (kind === 'stub' || kind === 'spy') handles.push({ stub, spy }[kind](target, key))
        else if (kind === 'get' || kind === 'set') handles.push(stub(target, key, kind as 'get'))
        else handles.push(replace(target, key, () => {}))
        if (kind === 'overwrite') Reflect.set(target, key, () => {})
        patched++
      } catch (error) {
        // A member of the wrong kind is refused, which must change nothing either.
        if (!/^Cannot (stub|spy on)/.test((error as Error).message)) throw error
      }
    }
    while (queue.length > 0) block()
  })
  fc.assert(property, { seed: 20_262, numRuns: 2000 })
  expect(patched).toBeGreaterThan(5000)
}, 60_000)

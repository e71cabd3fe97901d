import { anyOrder, call, rejected, resolved, settled, stub } from 'callbook'
import fc from 'fast-check'

// The order matcher against a search that tries every way of giving events to steps.

type Moment = 'called' | 'resolved' | 'rejected' | 'settled'
type Atom = { fn: number; arg: number | null; moment: Moment }
type Event = { id: number; fn: number; arg: number; moment: Moment }

function bruteForce(groups: Atom[][], events: Event[], exact: boolean): boolean {
  const atoms = groups.flatMap((group, index) => group.map((atom) => ({ ...atom, group: index })))
  const fits = ({ fn, arg, moment }: Atom, event: Event) =>
    fn === event.fn &&
    (arg ?? event.arg) === event.arg &&
    (moment === event.moment || (moment === 'settled' && event.moment !== 'called'))
  const extend = (chosen: number[]): boolean => {
    const atom = atoms[chosen.length]
    if (!atom)
      return (
        !exact ||
        events.every(
          ({ id, fn }) => !atoms.some((a) => a.fn === fn) || chosen.some((i) => events[i].id === id),
        )
      )
    const isFree = (i: number) =>
      chosen.every((other, j) => (atoms[j].group < atom.group ? other < i : other !== i))
    return events.some((event, i) => fits(atom, event) && isFree(i) && extend([...chosen, i]))
  }
  return extend([])
}

const small = fc.integer({ min: 0, max: 1 })
const actions = fc.array(fc.record({ settles: fc.boolean(), fn: small, arg: small, pick: fc.nat(3) }), {
  minLength: 2,
  maxLength: 9,
  size: 'max',
})
// Steps are drawn from what happened and then disturbed, so that near misses are common.
const picks = fc.array(
  fc.record({
    skip: fc.nat(4),
    anyArgs: fc.boolean(),
    settled: fc.boolean(),
    joins: fc.nat(2),
    swap: fc.nat(7),
  }),
  { minLength: 9, maxLength: 9 },
)

test('the order matcher agrees with a brute-force search', async () => {
  const verdicts = new Map<string, number>()
  const property = fc.asyncProperty(actions, picks, async (script, choices) => {
    const pending: { event: Event; resolve(): void; reject(): void }[] = []
    const events: Event[] = []
    const fns = [0, 1].map((fn) =>
      stub(`f${fn}`).does(
        (arg) =>
          new Promise<void>((resolve, reject) => {
            events.push({ id: events.length, fn, arg, moment: 'called' })
            pending.push({ event: events.at(-1)!, resolve, reject })
          }),
      ),
    )
    for (const { settles, fn, arg, pick } of script) {
      const [open] = settles ? pending.splice(pick % pending.length, 1) : []
      if (!open) fns[fn](arg)
      else {
        events.push({ ...open.event, moment: arg ? 'resolved' : 'rejected' })
        open[arg ? 'resolve' : 'reject']()
        await null
      }
    }

    const groups: Atom[][] = []
    events.forEach((event, i) => {
      const { skip, anyArgs, settled, joins, swap } = choices[i]
      if (skip === 0 && i > 0) return
      const source = swap === 0 ? events[(i + 1) % events.length] : event
      const atom = {
        fn: source.fn,
        arg: anyArgs ? null : source.arg,
        moment: settled && source.moment !== 'called' ? 'settled' : source.moment,
      } as Atom
      if (joins === 0 && i > 0) groups.at(-1)!.unshift(atom)
      else groups.push([atom])
    })
    const toStep = ({ fn, arg, moment }: Atom) => {
      const step = arg === null ? fns[fn] : call(fns[fn], arg)
      return moment === 'called' ? step : { resolved, rejected, settled }[moment](step)
    }
    const steps = groups.map((group) =>
      group.length === 1 ? toStep(group[0]) : anyOrder(...group.map(toStep)),
    )
    const [loose, exact] = [false, true].map((isExact) => {
      const holds = bruteForce(groups, events, isExact)
      const [right, wrong] = holds ? [expect(steps), expect(steps).not] : [expect(steps).not, expect(steps)]
      right.toHaveBeenCalledInOrder({ exact: isExact })
      expect(() => wrong.toHaveBeenCalledInOrder({ exact: isExact })).toThrow('What happened')
      return holds
    })
    verdicts.set(`${loose} ${exact}`, (verdicts.get(`${loose} ${exact}`) ?? 0) + 1)
  })
  await fc.assert(property, { seed: 20_261, numRuns: 1500 })
  for (const kind of ['true true', 'true false', 'false false'])
    expect(verdicts.get(kind)).toBeGreaterThan(150)
}, 60_000)

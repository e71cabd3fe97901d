import { scope, stub } from 'callbook'
import sinon from 'sinon'
import { runner } from './measure'

/** Stubs the methods with a fixed answer, runs `body`, and restores them, as each library's users would. */
type WithStubs = (target: any, keys: string[], body: () => void) => void

const libraries: Record<string, WithStubs> = {
  callbook: (target, keys, body) =>
    scope(() => {
      for (const key of keys) stub(target, key).returns(1)
      body()
    }),
  native(target, keys, body) {
    const spies = keys.map((key) => runner.spyOn(target, key).mockReturnValue(1))
    body()
    for (const spy of spies) spy.mockRestore()
  },
  sinon(target, keys, body) {
    for (const key of keys) sinon.stub(target, key).returns(1)
    body()
    sinon.restore()
  },
}

/** One test for each sample, so that each has a new ledger. The libraries take turns of `turn` tests, and at going first. */
export function interleaved(
  rounds: number,
  turn: number,
  sample: (name: string, withStubs: WithStubs, round: number) => void,
): void {
  const entries = Object.entries(libraries)
  for (let round = 0; round < rounds; round++) {
    entries.forEach((_, i) => {
      const [name, withStubs] = entries[(i + round) % entries.length]
      for (let n = 0; n < turn; n++)
        test(`${name} ${round} ${n}`, () => sample(name, withStubs, round), 120_000)
    })
  }
}

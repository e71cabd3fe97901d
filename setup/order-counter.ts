import type { Runner } from '../src/host/host'
import type { NativeMock } from '../src/host/native-mock'

export interface Spying {
  spyOn(object: object, key: string): NativeMock
}

// Clearing less often lets the mock's arrays grow; more often costs more than the calls.
const TICKS_PER_CLEAR = 16

/**
 * The runner numbers the calls of its own mocks with a private counter. To take a number from it, we call a hidden
 * spy. `clearAllMocks` and `restoreAllMocks` reach that spy like any other, which is how we learn of them.
 */
export function orderCounter(runner: Spying): Pick<Runner, 'nextOrder' | 'clearedAfter' | 'restoreAllCount'> {
  const holder = { tick(): void {} }
  let ticker: NativeMock | undefined
  /** How many calls the spy has recorded, unless the user has cleared it. */
  let ticks = 0
  let last = 0
  let clearedAfter = 0
  let spies = 0

  function nextOrder(): number {
    if (holder.tick !== ticker) {
      ticker = runner.spyOn(holder, 'tick')
      ticks = 0
      clearedAfter = last
      spies++
    }
    ticker!()
    const orders = ticker!.mock.invocationCallOrder
    if (orders.length !== ticks + 1) clearedAfter = last
    ticks = orders.length
    last = orders[ticks - 1]!
    if (ticks < TICKS_PER_CLEAR) return last
    ticker!.mockClear()
    ticks = 0
    return nextOrder()
  }
  return {
    nextOrder,
    clearedAfter() {
      nextOrder()
      return clearedAfter
    },
    restoreAllCount() {
      nextOrder()
      return spies
    },
  }
}

import { call, stub } from 'callbook'
import { collectGarbage, time } from './measure'

for (let round = 0; round < 21; round++) {
  test.each([10_000, 100_000])(
    `%i calls, round ${round}`,
    (size) => {
      const [read, write] = [stub('read'), stub('write')]
      const afterCollecting = (name: string, work: () => void) => (
        collectGarbage(),
        time(`${name} ${size}`, work)
      )
      afterCollecting('recording', () => {
        for (let i = 0; i < size; i++) (i % 2 ? write : read)(i)
      })
      // Both checks have to look at every call.
      afterCollecting('passing', () =>
        expect([call(read, 0), call(write, size - 1)]).toHaveBeenCalledInOrder(),
      )
      afterCollecting('failing', () =>
        expect(() => expect([call(read, 0), call(write, -1)]).toHaveBeenCalledInOrder()).toThrow(
          'The nearest call is',
        ),
      )
    },
    60_000,
  )
}

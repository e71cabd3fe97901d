import { clock } from 'callbook'

test.concurrent('a concurrent test cannot have a clock of its own', async () => {
  expect(() => clock.freeze()).toThrow('clock.freeze() cannot be used in a concurrent test')
  expect(() => clock.advance(1)).toThrow('clock.advance() cannot be used in a concurrent test')
})

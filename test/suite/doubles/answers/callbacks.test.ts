import { stub } from 'callbook'
import { asyncFailureOf, nextTurn } from '../../support'

test.each([new Error('wrong row'), 'wrong row'])(
  'what a callback of callsBack throws fails the test: %#',
  async (error) => {
    const message = await asyncFailureOf(async () => {
      stub('read').callsBack([null, 'row'])(() => {
        throw error
      })
      await nextTurn()
    })
    expect(message).toBe('wrong row')
  },
)

import { clock, scope, stub } from 'callbook'
import { lineOf, runner } from '../support'
import { START } from './support'

const nothing = () => {}
const at = (line: string) => expect.stringContaining(line)

test('lists the timers that have not fired, soonest first, each with its own line', async () => {
  clock.freeze(START)
  const [timeout, interval] = [lineOf(1), lineOf(2)]
  setTimeout(nothing, 150)
  const handle = setInterval(nothing, 100)
  expect(clock.pending).toEqual([
    { due: START + 100, location: at(interval) },
    { due: START + 150, location: at(timeout) },
  ])
  await clock.advance(150)
  expect(clock.pending).toEqual([{ due: START + 200, location: at(interval) }])
  clearInterval(handle)
  expect(clock.pending).toEqual([])
})

test('moves its dates with a jump, and keeps them still on a flowing clock', () => {
  clock.freeze(START)
  setTimeout(nothing, 1e9)
  clock.travelTo(0)
  clock.scale(1000)
  expect(clock.pending[0].due).toBe(1e9)
})

test('leaves out the timers of delayed answers', () => {
  clock.freeze(START)
  void stub<() => Promise<void>>().resolves(undefined, { delay: 100 })()
  expect(runner.getTimerCount()).toBe(1)
  expect(clock.pending).toEqual([])
})

test('throws while timers are real, where an empty list would be a guess', () => {
  expect(() => clock.pending).toThrow(
    'clock.pending cannot see real timers. Call clock.freeze() first, before the code under test sets its timers.',
  )
  clock.freeze({ timers: false })
  expect(() => clock.pending).toThrow('Only the date is faked: call clock.freeze() without { timers: false }')
})

test('does not keep the clock from being copied', () => {
  expect({ ...clock }).not.toHaveProperty('pending')
})

describe('with the user’s fake timers', () => {
  afterEach(() => void runner.useRealTimers())

  test('needs no freeze, but knows the line only of a timer that was set under the clock', () => {
    runner.useFakeTimers({ now: START })
    setTimeout(nothing, 10)
    expect(clock.pending).toEqual([{ due: START + 10, location: undefined }])
    scope(() => {
      clock.freeze()
      setTimeout(nothing, 20)
      expect(clock.pending[1]).toEqual({ due: START + 20, location: at(lineOf(-1)) })
      void stub<() => Promise<void>>().resolves(undefined, { delay: 100 })()
      expect(clock.pending).toHaveLength(2)
    })
  })

  test('throws if they leave some timers real', () => {
    runner.useFakeTimers({ toFake: ['setTimeout'], doNotFake: ['setInterval'] } as object)
    expect(() => clock.pending).toThrow('cannot see real timers')
  })
})

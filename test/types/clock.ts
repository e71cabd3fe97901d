import { clock, type Duration } from 'callbook'
import { expectTypeOf } from 'vitest'

clock.freeze()
clock.freeze(new Date(), { timers: false })
clock.freeze({ timers: false })
clock.travelTo('2025-01-31')

const pause: Duration = '90s'
expectTypeOf(clock.advance(pause)).toEqualTypeOf<Promise<void>>()
expectTypeOf(clock.runUntilSettled(Promise.resolve(1), { timeout: '5s' })).toEqualTypeOf<Promise<number>>()

expectTypeOf(clock.pending[0]!.due).toEqualTypeOf<number>()
expectTypeOf(clock.pending[0]!.location).toEqualTypeOf<string | undefined>()

// @ts-expect-error it can only be read
clock.pending = []
// @ts-expect-error a misspelt option
clock.freeze(0, { timer: false })
// @ts-expect-error a date is no duration
void clock.advance(new Date())
// @ts-expect-error a function is no promise
void clock.runUntilSettled(async () => 1)
// @ts-expect-error it needs a date
clock.travelTo()

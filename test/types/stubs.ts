import {
  anyArgs,
  call,
  calls,
  instanceOf,
  matching,
  partial,
  replace,
  same,
  spy,
  spyAll,
  stub,
  stubAll,
  waitForCall,
} from 'callbook'
import { typeOf } from './assert'

interface User {
  id: number
  address: { zip: string; lines: string[] }
  joined: Date
}
declare const user: User
declare const api: {
  limit: number
  rate(zip: string, exact?: boolean): number
  load(id: number): Promise<User>
  save(user: User): Promise<void>
  log(level: string, ...parts: number[]): void
  read(path: string, done: (error: Error | null, text: string) => void): void
  optional?(id: number): string
}

// Keys
stub(api, 'optional').returns('a')
// @ts-expect-error a misspelt key
stub(api, 'rat')
// @ts-expect-error data is not a method
stub(api, 'limit')
stub(api, 'limit', 'get').returns(1)
// @ts-expect-error the getter's type
stub(api, 'limit', 'get').returns('1')
stub(api, 'limit', 'set').expects(1)
replace(api, 'limit', 2)
// @ts-expect-error the value's type
replace(api, 'limit', '2')
// @ts-expect-error a misspelt key
replace(api, 'limt', 2)
replace(globalThis, 'NOT_DECLARED', 2)

// Answers
const rate = stub(api, 'rate').returns(1, { times: 2 }).throws(new Error())
api.rate = rate
// @ts-expect-error the result's type
rate.returns('1')
// @ts-expect-error a result is needed
rate.returns()
// @ts-expect-error not async
rate.resolves(1)
// @ts-expect-error not async
rate.rejects(new Error())
// @ts-expect-error a sync answer cannot wait
rate.returns(1, { delay: 1 })
stub(api, 'load').resolves(user, { delay: 1 }).rejects(new Error()).hangs()
stub(api, 'save').resolves()
// @ts-expect-error the promised type
stub(api, 'load').resolves({ id: 1 })
rate.does((zip) => (typeOf(zip).is<string>(), 1))
// @ts-expect-error the implementation's result
rate.does(() => '1')
stub(api, 'read').callsBack([null, 'text'])
// @ts-expect-error the callback's arguments
stub(api, 'read').callsBack([null, 1])
rate.mockReturnValueOnce(1).mockImplementation((zip) => zip.length)
// @ts-expect-error the familiar methods are typed too
rate.mockReturnValue('1')

// Arguments
rate.when('a').returns(1).when('b', true).returns(2)
rate.when(anyArgs)
rate.when('a', anyArgs)
rate.expects(expect.any(String), false).times(2).returns(1)
rate.expects().never()
// @ts-expect-error an empty list is only for never()
rate.expects().returns(1)
// @ts-expect-error an argument's type
rate.when(1)
// @ts-expect-error before anyArgs too
rate.when(1, anyArgs)
// @ts-expect-error anyArgs comes last
rate.when(anyArgs, true)
// @ts-expect-error too few
rate.when()
// @ts-expect-error too many
rate.when('a', true, 1)
stub(api, 'log').when('info', 1, 2).when('info', anyArgs).when('info', 1, anyArgs)
// @ts-expect-error a rest argument's type
stub(api, 'log').when('info', '1')

// Matchers
const save = stub(api, 'save')
save.when({
  ...user,
  address: { zip: expect.any(String), lines: [matching((line) => line.startsWith('1'))] },
})
save.when(partial({ address: { zip: '1' } }))
save.when(partial<User>({ id: matching((id) => id > 1) }))
save.when(matching((given) => given.id > 1))
save.when(same(user))
// @ts-expect-error a misspelt field
save.when(partial({ adress: {} }))
// @ts-expect-error a nested field's type
save.when(partial({ address: { zip: 1 } }))
// @ts-expect-error a matcher for another type
save.when(matching((text: string) => text === ''))
// @ts-expect-error a missing field, without partial
save.when({ id: 1 })
stub<(error: Error) => void>().when(instanceOf(RangeError, { message: 'a' }))
// @ts-expect-error the class's fields
instanceOf(RangeError, { mesage: 'a' })
expect(save).toHaveBeenCalledWith(partial({ id: 1 }))

// The ledger
call(api.rate, 'a')
call(rate, anyArgs)
// @ts-expect-error a step's arguments
call(api.rate, 1)
typeOf(calls(save)[0].args[0]).is<User>()
typeOf(calls()[0].args).is<unknown[]>()
typeOf(calls(api)[0].args).is<unknown[]>()
typeOf((await waitForCall(save)).args[0]).is<User>()
typeOf(save.mock.calls[0][0]).is<User>()

// Free-standing doubles
const untyped = stub('untyped').returns(1).resolves('a')
untyped.when(1, 'a', anyArgs).rejects(new Error())
api.load = untyped
typeOf(spy((n: number) => `${n}`)(1)).is<string>()
// @ts-expect-error a typed one
stub<(id: number) => string>().returns(1)
{
  using _double = stub(api, 'rate')
  using _handle = replace(api, 'limit', 1)
}

// Several at once
const [first, second] = stubAll(
  [api, 'rate', 1],
  [api, 'load', async (id: number) => ({ ...user, id })],
  [api, 'log'],
)
first.returns(2)
second.resolves(user)
// @ts-expect-error a key
stubAll([api, 'rat'])
// @ts-expect-error an answer
stubAll([api, 'rate', '1'])
spyAll(api).rate.returns(1)

// Our matchers
expect([rate]).toHaveBeenCalledInOrder({ exact: true })
// @ts-expect-error an option
expect([rate]).toHaveBeenCalledInOrder({ exactly: true })
// @ts-expect-error a flat sequence
expect(rate).toHaveBeenCalledWithSequence([1])

// Constants
const LIMITS = { max: 3, on: true } as const
declare const settings: { mode: 'fast' | 'safe'; retries?: 1 }
replace(LIMITS, 'max', 10)
replace(LIMITS, 'on', false)
replace(settings, 'mode', 'safe')
// @ts-expect-error a constant's kind
replace(LIMITS, 'max', '10')
// @ts-expect-error a choice stays one
replace(settings, 'mode', 'other')

rate.does(function () {
  return this.limit
})
stub(api, 'read').callsBack([new Error()])
typeOf((await waitForCall(call(save, anyArgs))).args[0]).is<User>()

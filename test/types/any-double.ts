// The bare types take every double.
import fs from 'node:fs'
import {
  anyArgs,
  eventBus,
  mock,
  same,
  spy,
  stub,
  type Double,
  type Expectation,
  type Mock,
  type Rule,
} from 'callbook'
import { stubRequest } from 'callbook/http'
import { typeOf } from './assert'

export class Client {
  private constructor() {}
}
declare const api: {
  limit: number
  rate(zip: string, exact?: boolean): number
  load(id: number): Promise<{ id: number }>
  fail(): never
  read(path: string, done: (error: Error | null, text: string) => void): void
  first<T extends { id: number }>(items: T[]): T
  Url: typeof URL
  Client: typeof Client
}

declare function keep(double: Double): void
keep(spy(api, 'rate'))
keep(spy(api, 'load'))
keep(spy(api, 'fail'))
keep(spy(api, 'read'))
keep(spy(api, 'first'))
keep(spy(api, 'Url'))
keep(spy(api, 'Client'))
keep(spy(api, 'limit', 'get'))
keep(spy(api, 'limit', 'set'))
keep(spy(api, 'rate').mockReturnValue(1))
keep(spy(console, 'error').mockImplementation(() => {}))
keep(spy(fs, 'readFileSync'))
keep(spy(globalThis, 'fetch'))
keep(spy(globalThis, 'setTimeout'))
keep(spy(globalThis, 'Date'))
keep(spy(process, 'exit'))
keep(spy(process, 'on'))
keep(spy(document, 'createElement'))
keep(mock<Storage>().getItem)
keep(eventBus<{ placed: string }>().publish)
keep(stubRequest('GET', '/'))
keep(stub())
// @ts-expect-error a function is no double
keep(api.rate)

const double: Double = spy(api, 'rate')
double.when(1, 'a', anyArgs).returns(1).resolves('a').rejects(new Error())
double
  .mockImplementation((a, b) => a + b)
  .expects()
  .never()
double(double.mock.calls[0][0].anything)
api.rate = double

const rate: Double<typeof api.rate> = spy(api, 'rate')
const rule: Rule<typeof api.rate> = rate.when('a')
const expectations: Expectation[] = [rate.expects('a'), spy(api, 'load').expects(1)]
// @ts-expect-error the double of another function
const other: Double<typeof api.load> = rate

// Helpers of one's own
export function silence<F extends (...args: any[]) => any>(fn: Double<F>): F {
  fn.mockClear().throws(new Error()).restore()
  return fn
}
typeOf(silence(rate)).is<typeof api.rate>()
export function anyCall<F extends (...args: any[]) => any>(fn: Double<F>): Double {
  fn.when(anyArgs).throws(new Error())
  return fn
}
export function readAs<Path extends string>(path: Path) {
  spy(fs, 'readFileSync').when(path, same<'utf8'>('utf8')).returns('text')
}
for (const level of ['log', 'warn', 'table'] as const) {
  keep(stub(console, level))
  stub(console, level).when(anyArgs).returns()
}
const narrower: Mock<Pick<Storage, 'getItem'>> = mock<Storage>()

// The runners' methods
typeOf(rate.getMockImplementation()?.('a')).is<number | undefined>()
rate
  .withImplementation(
    (zip) => zip.length,
    () => {},
  )
  .mockThrow(new Error())
  .mockThrowOnce('text')
await rate
  .withImplementation(
    () => 1,
    async () => {},
  )
  .then(() => {})
const text = () => '1'
// @ts-expect-error the implementation's result
rate.withImplementation(text, () => {})

export { expectations, narrower, other, rule }

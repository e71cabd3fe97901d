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

class Client {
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

let double: Double
double = spy(api, 'rate')
double = spy(api, 'load')
double = spy(api, 'fail')
double = spy(api, 'read')
double = spy(api, 'first')
double = spy(api, 'Url')
double = spy(api, 'Client')
double = spy(api, 'limit', 'get')
double = spy(api, 'limit', 'set')
double = spy(api, 'rate').mockReturnValue(1)
double = spy(console, 'error').mockImplementation(() => {})
double = spy(fs, 'readFileSync')
double = spy(globalThis, 'fetch')
double = spy(globalThis, 'setTimeout')
double = spy(globalThis, 'Date')
double = spy(process, 'exit')
double = spy(process, 'on')
double = spy(document, 'createElement')
double = mock<Storage>().getItem
double = eventBus<{ placed: string }>().publish
double = stubRequest('GET', '/')
double = stub()
// @ts-expect-error a function is no double
double = api.rate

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
  double = stub(console, level)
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
